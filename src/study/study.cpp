#include "study/study.hpp"

#include <cmath>
#include <limits>

#include "mesh/redistribute.hpp"
#include "parallel/log_event.hpp"
#include "simulation/march.hpp"
#include "simulation/totals.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// The final fields of a level.
struct Solution {
  Partition partition;
  RowBuffer fields;
};

Solution keep_solution(const Simulation& simulation) {
  Solution solution{simulation.partition(), {}};
  const Range owned = solution.partition.owned();
  solution.partition.comm().agree(
      [&] { solution.fields = RowBuffer(simulation.setup().model->field_count(), owned.size()); });
  simulation.read(owned, solution.fields.rows());
  return solution;
}

/// Averages the fine cells in pairs; `coarse` holds the cells under this rank's pairs.
Difference::Result compare(const Simulation& fine, const RowBuffer& coarse) {
  const LogEvent event(Event::measure);
  const int field_count = fine.setup().model->field_count();
  const Index first = fine.partition().owned().begin;
  Difference difference(field_count);
  fine.for_each_batch([&](Range cells, Rows fields) {
    const Index pairs = cells.size() / 2;
    for (int k = 0; k < field_count; ++k) {
      double* row = fields[k];
      for (Index c = 0; c < pairs; ++c) row[c] = (row[2 * c] + row[2 * c + 1]) / 2;
    }
    difference.include(fields, coarse.rows().from_cell((cells.begin - first) / 2), pairs);
  });
  return difference.total(fine.partition().comm(), 2 * fine.setup().grid().dx());
}

Convergence convergence(const Setup& level, const Difference::Result& difference,
                        const std::optional<Convergence>& before) {
  // Rounding errors pile up like a random walk.
  const double noise = 4 * std::numeric_limits<double>::epsilon() * difference.scale *
                       std::sqrt(static_cast<double>(level.clock.steps + 1));
  const double length = level.grid().length();
  const Norms noise_norms{noise * length, noise * std::sqrt(length), noise};

  Convergence row{.errors = difference.norms, .orders = {}};
  for (std::size_t n = 0; n < row.errors.size(); ++n) {
    row.round_off[n] = row.errors[n] <= noise_norms[n];
    if (before && !before->round_off[n] && !row.round_off[n]) {
      row.orders[n] = std::log2(before->errors[n] / row.errors[n]);
    }
  }
  return row;
}

class StudyRunner {
 public:
  StudyRunner(const StudyPlan& plan, Communicator comm, const Reporter& reporter)
      : comm_(std::move(comm)),
        reporter_(reporter),
        watch_(reporter),
        all_updates_(cell_updates(plan)) {
    summary_.largest_drift.resize(plan.front().front().model->conserved_count());
  }

  void run_levels(const std::vector<Setup>& levels,
                  const std::function<void(const StudyRow&)>& on_row) {
    std::optional<Solution> coarse;
    std::optional<Convergence> difference;
    std::optional<Convergence> exact;
    for (const Setup& level : levels) {
      const Stopwatch stopwatch;
      const Partition partition(comm_, level.grid().cells, level.problem.scheme.reach,
                                coarse.has_value());
      if (coarse)
        coarse->fields = redistribute(coarse->fields, coarse->partition, partition.halved());
      Simulation simulation(level, partition);
      solve(simulation);
      const auto error = true_error(simulation);
      exact = error ? std::optional(convergence(level, *error, exact)) : std::nullopt;
      if (coarse) {
        difference = convergence(level, compare(simulation, coarse->fields), difference);
        on_row({.eps = level.problem.eps,
                .cells = level.grid().cells,
                .dx = level.grid().dx(),
                .dt = level.clock.dt(),
                .difference = *difference,
                .exact = exact,
                .seconds = comm_.reduced(stopwatch.seconds(), MPI_MAX)});
        coarse.reset();
      }
      if (&level != &levels.back()) coarse = keep_solution(simulation);
    }
  }

  [[nodiscard]] StudySummary summary() const {
    StudySummary summary = summary_;
    summary.needed = watch_.needed();
    return summary;
  }

 private:
  void solve(Simulation& simulation) {
    const Setup& level = simulation.setup();
    const std::vector<double> before = conserved_totals(simulation);
    watch_.look(simulation);
    const Stopwatch stopwatch;
    march(simulation, level.clock.steps, watch_, [&] {
      const double updates =
          static_cast<double>(simulation.step()) * static_cast<double>(level.grid().cells);
      reporter_.progress((done_updates_ + updates) / all_updates_, [&] {
        return concat("eps = ", level.eps(), ", ", level.grid().cells, " cells");
      });
    });
    summary_.stepping_seconds += stopwatch.seconds();
    done_updates_ += cell_updates(level);
    const std::vector<double> after = conserved_totals(simulation);
    for (std::size_t k = 0; k < after.size(); ++k) {
      summary_.largest_drift[k] =
          std::max(summary_.largest_drift[k], std::abs(after[k] - before[k]));
    }
  }

  Communicator comm_;
  Reporter reporter_;
  StabilityWatch watch_;
  double all_updates_;
  double done_updates_ = 0;
  StudySummary summary_;
};

}  // namespace

StudyPlan plan_study(const Problem& problem, Index levels, const std::vector<double>& eps_values) {
  StudyPlan plan;
  for (const double eps : eps_values) {
    Problem coarsest = problem;
    coarsest.eps = eps;
    const Setup setup = resolve(coarsest);
    plan.emplace_back();
    for (Index level = 0; level < levels; ++level) plan.back().push_back(refine(setup, level));
  }
  return plan;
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

StudySummary run_study(const StudyPlan& plan, const Communicator& comm, const Reporter& reporter,
                       const std::function<void(const StudyRow&)>& on_row) {
  StudyRunner runner(plan, comm, reporter);
  for (const auto& levels : plan) runner.run_levels(levels, on_row);
  return runner.summary();
}

}  // namespace aprelax
