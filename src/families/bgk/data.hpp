#pragma once

#include "families/bgk/typed_distribution.hpp"
#include "problem/initial_data.hpp"

namespace aprelax::bgk {

/// The initial data, beyond their fields.
struct DistributionData {
  /// The distribution, for a kinetic model.
  std::function<ProfilePtr(const ModelPtr& model, const Setup& setup)> on_grid;
  /// For -initial_f.
  std::function<TypedDistributionPtr(double eps)> typed{};
  /// A warning, if this model cannot start from all that a file holds.
  std::function<std::string(const Model& model)> loss{};
};

/// Reads a Maxwellian's rho, u and T, -initial_f or a file, and sets the problem's initial fields.
/// Collective.
DistributionData read_gas_data(Options& options, const ModelPtr& model, const Communicator& comm,
                               Problem& problem);

}  // namespace aprelax::bgk
