#pragma once

#include "problem/stability.hpp"

// eps(x), sources and inflow, which any model may have.
namespace aprelax {

extern const Option<Number> kEps;
/// For the left end and the right.
extern const std::array<const Option<Formula>*, 2> kInflowOptions;

/// Once it is settled which ends have inflow. That gives the fields of `outside`.
ForcingFormulas read_forcing(Options& options, const Model& model, const Model& outside);

/// Refuses an eps(x) that is negative or has no value.
Forcing make_forcing(const Problem& problem, const ModelPtr& model);

/// Fills in the states outside the ends. Refuses inflow, or a source, that has no proper value.
void sample_forcing(const Setup& setup, DataSample& sample);

}  // namespace aprelax
