#pragma once

#include "families/bgk/kinetic_model.hpp"
#include "families/bgk/typed_distribution.hpp"
#include "problem/initial_data.hpp"

namespace aprelax::bgk {

/// Holds what the initial data have beyond their fields.
struct DistributionData {
  std::function<ProfilePtr(const KineticModel& model, const Setup& setup)> on_grid;
  /// It is set for -initial_f.
  std::function<TypedDistributionPtr(double eps)> typed{};
  /// Returns a warning if this model cannot start from all that a file holds.
  std::function<std::string(const Model& model)> loss{};
};

/// Reads a Maxwellian's rho, u and T, -initial_f or a file, and sets the problem's initial fields.
/// All ranks must call it.
DistributionData read_gas_data(Options& options, const ModelPtr& model, const Gas& gas,
                               const Communicator& comm, Problem& problem);

/// Chooses the velocity grid and beta where the user has not. It refuses a grid that cannot hold
/// the data, and warns of one that holds them poorly. This is a ModelRecipe's `search`.
std::unique_ptr<PilotWatcher> search_grid(const Settings& settings, const DistributionData& data,
                                          Setup& setup, const DataSample& sample);

/// Builds the model on the grid that was chosen, and puts the data on that grid.
void install_grid(const Settings& settings, const DistributionData& data, Setup& setup);

/// Warns where the grid or the scheme cannot give the heat flux and the stress. This is a
/// ModelRecipe's `review`.
void check_fluxes(const Settings& settings, Setup& setup, const DataSample& sample,
                  Index finest_level);

}  // namespace aprelax::bgk
