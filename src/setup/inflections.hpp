#pragma once

#include "equations/model.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Finds none unless the limit equations are a single conservation law whose flux depends on u
/// alone.
void include_inflections(const Equations& equations, const StateRanges& data,
                         Inflections& inflections);

/// Returns whether the problem is a system whose scheme has sharp slopes.
bool may_need_caution(const Setup& setup);
/// The bounds of a single conserved quantity are wide if its data are far from equilibrium. Where
/// relaxation is stiff, a long step would overshoot within them, so this asks for caution.
void guard_unprepared_scalar(Setup& setup, const DataSample& sample);
/// Raises the caution and the widths to what a solution that passes through these states needs.
void take_care(const Setup& setup, States fields, Inflections& found);

}  // namespace aprelax
