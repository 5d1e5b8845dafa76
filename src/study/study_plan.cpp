#include "study/study_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace aprelax {
namespace {

/// The coarsest level's steps. A few more may give every mesh exactly the same CFL number.
Index first_steps(Index steps, const std::vector<Index>& cells) {
  Index common = 0;
  for (const Index count : cells) common = std::gcd(common, count);
  const Index even = round_up(steps, cells.front() / common);
  return even - steps <= steps / 10 ? even : steps;
}

Setup level_of(Setup setup, const StudyRequest& request, Index depth) {
  const Index coarsest = setup.grid().cells;
  if (request.cells.empty()) {
    setup = refine(setup, depth);
    if (request.keeps_mesh) setup.problem.grid.cells = coarsest;
    return setup;
  }
  const Index cells = request.cells[depth];
  const __int128 work = __int128{first_steps(setup.clock.steps, request.cells)} * cells;
  const __int128 steps = (work + coarsest - 1) / coarsest;
  if (steps > kMostSteps) {
    refuse("-study_cells: ", cells, " cells need more than the limit of ", kMostSteps, " steps");
  }
  setup.problem.grid.cells = cells;
  setup.clock.steps = static_cast<Index>(steps);
  return refine(setup, 0);  // checks the cells' width
}

/// The doublings that take the coarsest mesh to the finest, or past it.
Index doublings(const StudyRequest& request) {
  if (request.cells.empty()) return request.keeps_mesh ? 0 : request.levels - 1;
  Index count = 0;
  while (request.cells.front() << count < request.cells.back()) ++count;
  return count;
}

}  // namespace

StudyPlan plan_study(const Problem& problem, const StudyRequest& request) {
  StudyPlan plan;
  for (std::size_t n = 0; n < request.eps_values.size(); ++n) {
    const StoredReference* stored = request.stored.empty() ? nullptr : &request.stored[n];
    Problem coarsest = problem;
    coarsest.eps = request.eps_values[n];
    if (stored != nullptr && !problem.speed_bound) coarsest.speed_bound = stored->speed_bound;
    const Setup setup = resolve(coarsest, doublings(request));
    auto& levels = plan.emplace_back();
    for (Index depth = 0; depth < request.levels; ++depth)
      levels.push_back(level_of(setup, request, depth));
    const Index finest = levels.back().grid().cells;
    if (stored != nullptr && stored->values.cells < finest) {
      levels.front().warnings.push_back(concat(stored->path.option, ": ",
                                               in_quotes(stored->path.path), " has only ",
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
  return static_cast<double>(setup.grid().cells) * static_cast<double>(setup.last_step());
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
                                request.keeps_mesh ? concat("_steps", level.clock.steps) : "",
                                ending.empty() ? ".h5" : ending)};
}

Setup as_single_run(Setup level) {
  StoredOptions& options = level.problem.options;
  std::erase_if(options, [](const auto& each) { return each.first.starts_with("-study_"); });
  if (level.clock.steps > 0) options["-ts_dt"] = exact_text(level.clock.dt());
  return level;
}

}  // namespace aprelax
