#pragma once

#include "simulation/stepper.hpp"

namespace aprelax {

/// Returns "left/pressure" and so on, for each end that is a wall. A model may have no such loads.
std::vector<std::string> wall_load_names(const Setup& setup);

/// Returns those loads at a `time` that lies in the first of the `sweeps`, or later. They come from
/// the fluxes of trial sweeps on the cells near each wall. All ranks must call it.
std::vector<double> measure_wall_loads(const Surroundings& around, const Equations& equations,
                                       const Scheme& scheme, Rows state,
                                       std::span<const Step> sweeps, double time);

/// The sweeps must go on for so many after the one that holds the time.
inline constexpr Index kFurtherSweeps = 2;

}  // namespace aprelax
