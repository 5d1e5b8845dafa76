#pragma once

#include "problem/problem.hpp"

// These functions read eps(x), sources and inflow, which any model may have.
namespace aprelax {

extern const Option<Number> kEps;
/// These are for the left end and the right.
extern const std::array<const Option<Formula>*, 2> kInflowOptions;

/// It must be settled which ends have inflow. That gives the fields of the model `outside`.
ForcingFormulas read_forcing(Options& options, const Model& model, const Model& outside);

/// Refuses an eps(x) that is negative or has no value.
Forcing make_forcing(const Problem& problem, const ModelPtr& model);

}  // namespace aprelax
