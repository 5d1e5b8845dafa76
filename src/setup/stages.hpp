#pragma once

#include "setup/pilot.hpp"

// These are the stages of `resolve`, in its order. One that may need the pilot run returns its
// watcher, or null if it has nothing more to do.
namespace aprelax {

/// Refuses a user's own A and R unless R = 0 at v = A. The advice ends the message.
void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice);

/// Sets the speed bound and beta, unless they are given, so that the solution does not pass them.
std::unique_ptr<PilotWatcher> search_bounds(Setup& setup, const DataSample& sample,
                                            Index finest_level);

/// Sources are explicit, so the step must follow the rate at which they change the fields.
std::unique_ptr<PilotWatcher> search_source_rate(Setup& setup, const DataSample& sample);

/// Checks the sub-characteristic condition of a user's model that has no constant to ensure it, on
/// the equilibria of the data and of the states that the pilot run reaches. It warns if
/// the condition fails.
std::unique_ptr<PilotWatcher> make_stability_check(const Setup& setup);

/// Finds the ranges of the data, the inflections in them and the initial layer, if the scheme needs
/// those. A source can widen the ranges, so then it watches the pilot run too.
std::unique_ptr<PilotWatcher> make_data_survey(const Setup& setup);

// The pilot run comes here.

void warn_of_stiff_source(Setup& setup);

/// Finds each end at which more waves come in than its inflow has conditions. The problem then has
/// many solutions, so this warns, and makes the end copy its edge cell, which picks a steady one.
void check_inflow_conditions(Setup& setup, const DataSample& sample);

/// Warns where a user's own dR/dv is not positive, or a given speed bound is too low.
void check_conditions(Setup& setup, const DataSample& sample);

/// Finds none unless the limit equations are a single conservation law whose flux depends on u
/// alone.
Inflections find_inflections(const Equations& equations, const StateRanges& data);

/// Measures how far the data are from equilibrium, and how fast they get there.
InitialLayer measure_layer(const Setup& setup, const DataSample& sample);

/// Returns the fewest equal steps that the CFL number, the source and the scheme allow.
Clock choose_clock(const Setup& setup);

}  // namespace aprelax
