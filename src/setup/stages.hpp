#pragma once

#include "setup/pilot.hpp"

// These are the stages of `resolve`, in its order. One that may need the pilot run returns its
// watcher, or null if it has nothing more to do.
namespace aprelax {

/// Refuses a user's own A and R unless R = 0 at v = A, and data without an equilibrium where the
/// scheme needs one.
void check_equilibrium(Setup& setup, const DataSample& sample);

/// Warns where dx would see a step at the seam of a periodic domain that the user cannot have
/// meant.
void check_periodic_coefficients(Setup& setup);

/// Sets the speed bound and beta, unless they are given, so that the solution does not pass them.
std::unique_ptr<PilotWatcher> search_bounds(Setup& setup, const DataSample& sample,
                                            Index finest_level);

/// Finds the rate at which the sources change the fields. It then decides whether they are solved,
/// or are explicit and shorten the step.
std::unique_ptr<PilotWatcher> search_source_rate(Setup& setup, const DataSample& sample);

/// Checks the sub-characteristic condition of a user's model that has no constant to ensure it, on
/// the equilibria of the data and of the states that the pilot run reaches. It warns if
/// the condition fails.
std::unique_ptr<PilotWatcher> make_stability_check(const Setup& setup);

/// Finds the ranges of the data and the inflections in them, if the scheme needs
/// those. A source can widen the ranges, so then it watches the pilot run too.
std::unique_ptr<PilotWatcher> make_data_survey(Setup& setup, const DataSample& sample);

/// Finds each end at which more waves come in than its inflow has conditions. The problem then has
/// many solutions, so this warns, and makes the end copy its edge cell, which picks a steady one.
std::unique_ptr<PilotWatcher> make_inflow_check(const Setup& setup);

// The pilot run comes here.

/// Warns of a boundary layer that the finest mesh does not resolve, if the result depends on it.
void check_boundary_layers(Setup& setup, const DataSample& sample, Index finest_level);
/// Returns the end of such a warning.
std::string resolving_mesh(const Setup& setup, double cells);

/// Warns where a user's own dR/dv is not positive, or a given speed bound is too low.
void check_conditions(Setup& setup, const DataSample& sample);

/// Measures how far the data are from equilibrium, and how fast they get there.
InitialLayer measure_layer(const Setup& setup, const DataSample& sample);

/// Returns some variables after an implicit step, which gets its eps and coefficients from their x.
StateBuffer relaxed_variables(const Setup& setup, States variables, ImplicitStep step);
/// Returns whether conservation may leave open where the relaxation takes a state.
bool depends_on_path(const Setup& setup);
/// These find the `path` and the `oscillation` of an InitialLayer. The second warns if the finest
/// step cannot follow an oscillation of the data.
Extrema measure_path(const Setup& setup, const DataSample& sample);
Extrema check_oscillation(Setup& setup, const DataSample& sample, Index finest_level);

/// Returns the fewest equal steps that the CFL number, the source and the scheme allow.
Clock choose_clock(const Setup& setup);

}  // namespace aprelax
