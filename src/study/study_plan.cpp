#include "study/study_plan.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace aprelax {
namespace {

/// Returns a level's steps, in proportion to its cells and rounded up.
double steps_for(Index cells, Index coarsest_cells, Index coarsest_steps) {
  const __int128 work = __int128{coarsest_steps} * cells;
  const __int128 steps = (work + coarsest_cells - 1) / coarsest_cells;
  return static_cast<double>(steps);
}

/// Returns by what share that rounding may change an error. Upwind's goes with 1 - the CFL number.
double rounding_effect(const Setup& coarsest, const std::vector<Index>& meshes) {
  // Nearer than this to a CFL number of 1, other errors take over.
  constexpr double kLeastDiffusion = 0.01;
  const Index steps = coarsest.clock().steps;
  double spread = 0;
  for (const Index cells : meshes) {
    if (__int128{steps} * cells % meshes.front() == 0) continue;
    const double ratio = static_cast<double>(cells) / static_cast<double>(meshes.front());
    spread = std::max(
        spread, steps_for(cells, meshes.front(), steps) / (ratio * static_cast<double>(steps)) - 1);
  }
  const double courant = coarsest.courant_number();
  return spread * std::max(1.0, courant / std::max(std::abs(1 - courant), kLeastDiffusion));
}

/// Adds the fewest steps to the coarsest level that give all meshes nearly one CFL number. A change
/// of one percent in an error can move an order by a tenth.
Setup with_common_cfl(Setup setup, const std::vector<Index>& meshes) {
  constexpr double kHarmless = 0.003;
  constexpr double kTolerable = 0.01;
  if (setup.follows_solution()) return setup;
  const Index most = 2 * setup.clock().steps;
  double least = rounding_effect(setup, meshes);
  for (Setup trial = setup; least > kHarmless && trial.clock().steps < most;) {
    ++trial.derived.clock.steps;
    if (const double effect = rounding_effect(trial, meshes); effect < least)
      std::tie(least, setup.derived.clock) = std::pair(effect, trial.clock());
  }
  if (least > kTolerable) {
    setup.derived.warnings.emplace_back(
        "-study_cells: with so few steps these meshes cannot share one CFL number, which disturbs "
        "the orders; choose meshes with a large common divisor, or a lower -cfl");
  }
  return setup;
}

Setup level_of(const Setup& setup, const StudyRequest& request, Index depth) {
  if (request.cells.empty() && !request.keeps_mesh) return refine(setup, depth);
  const Index cells = request.keeps_mesh ? setup.grid().cells : request.cells[depth];
  const double steps = request.keeps_mesh
                           ? steps_for(Index{1} << depth, 1, setup.clock().steps)
                           : steps_for(cells, setup.grid().cells, setup.clock().steps);
  return with_mesh(setup, static_cast<double>(cells), steps);
}

/// Returns the doublings that take the coarsest mesh to the finest, or past it.
Index doublings(const StudyRequest& request) {
  if (request.cells.empty()) return request.keeps_mesh ? 0 : request.levels - 1;
  Index count = 0;
  while (request.cells.front() << count < request.cells.back()) ++count;
  return count;
}

}  // namespace

StudyPlan plan_study(const Problem& problem, const StudyRequest& request,
                     const std::vector<Derived>& earlier) {
  StudyPlan plan;
  for (std::size_t n = 0; n < request.eps_values.size(); ++n) {
    const StoredReference* stored = request.stored.empty() ? nullptr : &request.stored[n];
    Problem coarsest = problem;
    coarsest.eps = request.eps_values[n];
    // The bound of a nonlinear flux is no part of the equations.
    if (stored != nullptr && !problem.speed_bound &&
        problem.model.build(1, coarsest.eps)->has_linear_flux())
      coarsest.speed_bound = stored->speed_bound;
    const bool is_known = n < earlier.size();
    const Setup setup = is_known
                            ? restore(coarsest, earlier[n])
                            : with_common_cfl(resolve(coarsest, doublings(request)), request.cells);
    auto& levels = plan.emplace_back();
    for (Index depth = 0; depth < request.levels; ++depth)
      levels.push_back(level_of(setup, request, depth));
    const Index finest = levels.back().grid().cells;
    if (!is_known && stored != nullptr && stored->values.cells < finest) {
      levels.front().derived.warnings.push_back(
          concat(stored->path.option, ": ", in_quotes(stored->path.path), " has only ",
                 counted(stored->values.cells, "cell"),
                 ", so finer levels are compared on its mesh, "
                 "and their errors may be its own"));
    }
  }
  return plan;
}

const Setup& level_at(const StudyPlan& plan, const StudyRequest& request, Index turn) {
  return plan[turn / request.levels][request.depth_at(turn % request.levels)];
}

double cell_updates(const Setup& setup) {
  return static_cast<double>(setup.grid().cells) * static_cast<double>(setup.expected_steps());
}

double cell_updates(const StudyPlan& plan) {
  double updates = 0;
  for (const auto& levels : plan) {
    for (const Setup& level : levels) updates += cell_updates(level);
  }
  return updates;
}

double field_copies(const StudyRequest& request) {
  if (request.reference == Reference::file) return 1;
  if (request.reference == Reference::finest || request.keeps_mesh) return 2;
  return 1 + 1 / request.ratio(request.levels - 1);
}

ResultPath level_output(const ResultPath& output, const StudyRequest& request, const Setup& level) {
  std::string ending = std::filesystem::path(output.path).extension();
  const std::vector<std::string> usual{".h5", ".hdf5", ".hdf", ".nc"};
  if (std::ranges::count(usual, lower_case(ending)) == 0) ending.clear();
  return {output.option, concat(output.path.substr(0, output.path.size() - ending.size()), "_eps",
                                exact_text(level.problem.eps), "_n", level.grid().cells,
                                request.keeps_mesh ? concat("_steps", level.clock().steps) : "",
                                ending.empty() ? ".h5" : ending)};
}

Setup as_single_run(Setup level) {
  StoredOptions& options = level.problem.options;
  std::erase_if(options, [](const auto& each) { return each.first.starts_with("-study_"); });
  const auto dt = level.follows_solution() ? level.problem.largest_dt : level.clock().dt();
  if (dt > 0) options["-ts_dt"] = exact_text(*dt);
  return level;
}

}  // namespace aprelax
