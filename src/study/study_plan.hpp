#pragma once

#include "setup/setup.hpp"
#include "study/study_request.hpp"

namespace aprelax {

/// It lists the levels of each eps, from coarse to fine.
using StudyPlan = std::vector<std::vector<Setup>>;

/// All levels of one eps share the bounds, and the CFL number unless only the step is refined. What
/// an `earlier` job derived for the coarsest level of an eps is not derived again.
StudyPlan plan_study(const Problem& problem, const StudyRequest& request,
                     const std::vector<Derived>& earlier = {});

/// Returns the level that is solved at this turn, counted through all eps.
const Setup& level_at(const StudyPlan& plan, const StudyRequest& request, Index turn);

double cell_updates(const Setup& setup);
double cell_updates(const StudyPlan& plan);

/// Estimates each level's wall time on these ranks, without the writing of files, from a few steps
/// on a mesh of bounded size. It throws if those steps break down. The call is collective.
std::vector<double> estimate_seconds(const std::vector<Setup>& levels, const Communicator& comm);

/// Returns how many times the finest level's fields are in memory at most.
double field_copies(const StudyRequest& request);

/// Names a level's own file, NAME_eps<eps>_n<cells>.h5, where `output` is NAME.h5. Levels on one
/// mesh have _steps<steps> besides.
ResultPath level_output(const ResultPath& output, const StudyRequest& request, const Setup& level);

/// Returns the level as a run of its own, whose stored options repeat it.
Setup as_single_run(Setup level);

}  // namespace aprelax
