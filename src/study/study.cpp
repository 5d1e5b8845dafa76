#include "study/study.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "mesh/partition.hpp"
#include "parallel/log_event.hpp"
#include "run/diagnostics.hpp"
#include "run/march.hpp"
#include "study/study_progress.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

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
  StudyRunner(const StudyPlan& plan, Communicator comm, const Reporter& reporter,
              const StudyListener& listener, Checkpointer& checkpointer)
      : plan_(plan),
        comm_(std::move(comm)),
        reporter_(reporter),
        listener_(listener),
        checkpointer_(checkpointer),
        saved_(checkpointer.saved()),
        watch_(reporter) {
    if (saved_ != nullptr) {
      progress_ = StudyProgress(saved_->notes);
      watch_.restore(saved_->notes);
    }
    progress_.largest_drift.resize(plan.front().front().model->conserved_count());
  }

  StudySummary finish() {
    const Index levels = std::ssize(plan_.front());
    const auto level_at = [&](Index n) -> const Setup& { return plan_[n / levels][n % levels]; };
    for (Index n = 0; n < progress_.level; ++n) done_updates_ += cell_updates(level_at(n));
    for (; progress_.level < levels * std::ssize(plan_); ++progress_.level) {
      const Index depth = progress_.level % levels;
      run_level(level_at(progress_.level), depth, depth + 1 == levels);
    }
    if (!started_) start([&] { return contents(nullptr); });
    listener_.on_end();
    checkpointer_.finish([&] { return contents(nullptr); });
    summary_.largest_drift = progress_.largest_drift;
    summary_.needed = watch_.needed();
    return summary_;
  }

 private:
  void start(const Checkpointer::Describe& describe) {
    checkpointer_.begin(describe);
    listener_.on_start();
    for (const StudyRow& row : progress_.rows) listener_.on_row(row);
    started_ = true;
  }

  [[nodiscard]] DistributedRows coarse_rows(const Simulation& fine) const {
    return {fine.partition().halved(), coarse_.rows(), coarse_.row_count()};
  }

  [[nodiscard]] Checkpointer::Contents contents(const Simulation* simulation) const {
    StudyProgress progress = progress_;
    progress.level_seconds += level_clock_.seconds();
    Checkpointer::Contents contents{progress.notes(), {}};
    watch_.save(contents.notes);
    if (simulation == nullptr || simulation->step() == 0) return contents;
    simulation->save(contents.notes);
    contents.arrays.push_back(simulation->state());
    if (coarse_.row_count() > 0) contents.arrays.push_back(coarse_rows(*simulation));
    return contents;
  }

  void run_level(const Setup& level, Index depth, bool is_finest) {
    level_clock_ = {};
    const int fields = level.model->field_count();
    const Partition partition(comm_, level.grid().cells, level.problem.scheme.reach, depth > 0);
    if (coarse_partition_) coarse_ = redistribute(coarse_, *coarse_partition_, partition.halved());
    Simulation simulation(level, partition);
    const std::vector<double> totals = conserved_totals(simulation);
    if (!started_ && saved_ != nullptr) {
      simulation.restore(*saved_);
      if (depth > 0) {
        comm_.agree([&] { coarse_ = RowBuffer(fields, partition.owned().size() / 2); });
        saved_->read(1, coarse_rows(simulation));
      }
    }
    if (!started_) start([&] { return contents(&simulation); });
    solve(simulation);
    record(simulation, depth, totals);

    coarse_ = {};
    coarse_partition_.reset();
    if (is_finest) return;
    comm_.agree([&] { coarse_ = RowBuffer(fields, partition.owned().size()); });
    simulation.read(partition.owned(), coarse_.rows());
    coarse_partition_ = partition;
  }

  void solve(Simulation& simulation) {
    const Setup& level = simulation.setup();
    const auto updates = [&] {
      return static_cast<double>(simulation.step()) * static_cast<double>(level.grid().cells);
    };
    const auto where = [&] {
      return concat("eps = ", level.eps(), ", ", level.grid().cells, " cells");
    };
    const double all_updates = cell_updates(plan_);
    summary_.cell_updates += cell_updates(level) - updates();
    if (simulation.step() == 0) watch_.look(simulation);
    summary_.stepping_seconds += march(simulation, level.clock.steps, watch_, [&] {
      reporter_.progress((done_updates_ + updates()) / all_updates, where);
      checkpointer_.pause([&] { return contents(&simulation); },
                          kStudyStateCopies * simulation.state_bytes(), where);
    });
    done_updates_ += cell_updates(level);
  }

  void record(const Simulation& simulation, Index depth,
              const std::vector<double>& initial_totals) {
    const Setup& level = simulation.setup();
    const std::vector<double> totals = conserved_totals(simulation);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      double& drift = progress_.largest_drift[k];
      drift = std::max(drift, std::abs(totals[k] - initial_totals[k]));
    }
    const auto error = true_error(simulation);
    if (depth == 0) progress_.exact.reset();
    progress_.exact =
        error ? std::optional(convergence(level, *error, progress_.exact)) : std::nullopt;
    const double earlier_seconds = std::exchange(progress_.level_seconds, 0);
    if (depth == 0) return;
    const auto before = depth > 1 ? std::optional(progress_.rows.back().difference) : std::nullopt;
    progress_.rows.push_back(
        {.eps = level.problem.eps,
         .cells = level.grid().cells,
         .dx = level.grid().dx(),
         .dt = level.clock.dt(),
         .difference = convergence(level, compare(simulation, coarse_), before),
         .exact = progress_.exact,
         .seconds = earlier_seconds + comm_.reduced(level_clock_.seconds(), MPI_MAX)});
    listener_.on_row(progress_.rows.back());
  }

  const StudyPlan& plan_;
  Communicator comm_;
  const Reporter& reporter_;
  const StudyListener& listener_;
  Checkpointer& checkpointer_;
  const SavedCheckpoint* saved_;
  StabilityWatch watch_;
  StudyProgress progress_;
  StudySummary summary_;
  bool started_ = false;
  double done_updates_ = 0;
  Stopwatch level_clock_;
  /// The final fields of the level before, and how they were split when it ended.
  RowBuffer coarse_;
  std::optional<Partition> coarse_partition_;
};

}  // namespace

StudyPlan plan_study(const Problem& problem, Index levels, const std::vector<double>& eps_values) {
  StudyPlan plan;
  for (const double eps : eps_values) {
    Problem coarsest = problem;
    coarsest.eps = eps;
    const Setup setup = resolve(coarsest, levels - 1);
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
                       const StudyListener& listener, Checkpointer checkpointer) {
  return StudyRunner(plan, comm, reporter, listener, checkpointer).finish();
}

}  // namespace aprelax
