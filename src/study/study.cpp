#include "study/study.hpp"

#include <cmath>
#include <utility>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "io/csv_file.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"
#include "time_loop/diagnostics.hpp"

namespace aprelax {
namespace {

/// SuperLU_DIST, which PETSc may load, makes malloc keep what is freed. A finer level does not fit
/// into that.
void return_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

/// Keeps the final fields of a level for those that are compared with it.
class KeptSolution {
 public:
  KeptSolution(const Setup& level, const Communicator& comm)
      : partition_(partition_of(level, comm)) {
    return_freed_memory();
    comm.agree([&] { fields_ = RowBuffer(level.model->field_count(), partition_.owned().size()); });
  }

  [[nodiscard]] DistributedRows rows() const {
    return {partition_, fields_.rows(), fields_.row_count()};
  }
  [[nodiscard]] MeshValues values() const {
    return spread_values(
        partition_, static_cast<int>(fields_.row_count()), [this](Range cells, Rows out) {
          copy_rows(fields_.rows().from_cell(cells.begin - partition_.owned().begin), out,
                    fields_.row_count(), cells.size());
        });
  }

 private:
  Partition partition_;
  RowBuffer fields_;
};

class StudyRunner {
 public:
  StudyRunner(const StudyPlan& plan, const StudyRequest& request, const RunFiles& files,
              Communicator comm, const Reporter& reporter, Checkpointer& checkpointer,
              const RowListener& on_row)
      : plan_(plan),
        request_(request),
        files_(files),
        comm_(std::move(comm)),
        reporter_(reporter),
        checkpointer_(checkpointer),
        on_row_(on_row),
        saved_(checkpointer.saved()),
        fields_(plan.front().front().model->fields),
        watch_(reporter) {
    if (saved_ != nullptr) {
      progress_ = StudyProgress(saved_->notes, fields_.size());
      watch_.restore(saved_->notes);
    }
    progress_.largest_drift.resize(plan.front().front().model->conserved_count());
  }

  StudySummary finish() {
    for (; progress_.level < request_.levels * std::ssize(plan_); ++progress_.level) run_level();
    if (!started_) start([&] { return contents(nullptr); });
    if (table_) table_->sync();
    checkpointer_.finish([&] { return contents(nullptr); });
    summary_.rows = progress_.rows;
    summary_.largest_drift = progress_.largest_drift;
    summary_.needed = watch_.needed();
    return summary_;
  }

 private:
  [[nodiscard]] const Setup& level(Index turn) const { return level_at(plan_, request_, turn); }

  /// Returns the turn whose solution the level at this one is compared with, if any.
  [[nodiscard]] std::optional<Index> compared_turn(Index turn) const {
    const Index within = turn % request_.levels;
    if (within == 0 || request_.reference == Reference::file) return {};
    return request_.reference == Reference::finest ? turn - within : turn - 1;
  }

  void start(const Checkpointer::Describe& describe) {
    checkpointer_.begin(describe);
    if (request_.table && !checkpointer_.already_finished())
      table_.emplace(comm_, *request_.table,
                     names_of(csv_columns({}, fields_, 0), &StudyColumn::name));
    for (Index row = 0; row < std::ssize(progress_.rows); ++row) announce(row);
    started_ = true;
  }

  void announce(Index row) {
    const Range depths = request_.row_depths();
    const Index eps = row / depths.size();
    const std::vector<Setup>& levels = plan_[eps];
    const Index compared = request_.reference == Reference::file ? request_.stored[eps].values.cells
                           : request_.reference == Reference::finest
                               ? levels.back().grid().cells
                               : levels[row % depths.size()].grid().cells;
    const std::vector<StudyColumn> columns = csv_columns(progress_.rows[row], fields_, compared);
    if (table_) table_->add_row(names_of(columns, &StudyColumn::text));
    if (on_row_) on_row_(progress_.rows[row]);
  }

  [[nodiscard]] Checkpointer::Contents contents(const Simulation* simulation) const {
    StudyProgress progress = progress_;
    progress.level_seconds += level_clock_.seconds();
    Checkpointer::Contents contents{progress.notes(), {}};
    watch_.save(contents.notes);
    if (simulation == nullptr || simulation->step() == 0) return contents;
    simulation->save(contents.notes);
    contents.arrays.push_back(simulation->state());
    if (kept_) contents.arrays.push_back(kept_->rows());
    return contents;
  }

  void run_level() {
    level_clock_ = {};
    return_freed_memory();
    const Index turn = progress_.level;
    Simulation simulation(as_single_run(level(turn)), partition_of(level(turn), comm_));
    const std::vector<double> totals = conserved_totals(simulation);
    if (!started_ && saved_ != nullptr) {
      simulation.restore(*saved_);
      if (const auto compared = compared_turn(turn))
        saved_->read(1, kept_.emplace(level(*compared), comm_).rows());
    }
    if (!started_) start([&] { return contents(&simulation); });
    solve(simulation);
    record(simulation, totals);

    const auto needed = compared_turn(turn + 1);
    if (!needed) kept_.reset();
    if (needed == turn)
      simulation.read(simulation.partition().owned(),
                      kept_.emplace(level(turn), comm_).rows().rows);
  }

  void solve(Simulation& simulation) {
    const Setup& setup = simulation.setup();
    const auto updates = [&] {
      return static_cast<double>(simulation.step()) * static_cast<double>(setup.grid().cells);
    };
    const auto where = [&] {
      return concat("eps = ", setup.eps(), ", ", setup.grid().cells, " cells",
                    request_.keeps_mesh ? concat(", ", setup.clock().steps, " steps") : "");
    };
    double done_updates = 0;
    for (Index turn = 0; turn < progress_.level; ++turn) done_updates += cell_updates(level(turn));
    const double all_updates = cell_updates(plan_);
    summary_.cell_updates -= updates();
    if (simulation.step() == 0) watch_.look(simulation);

    RunFiles files = files_;
    if (files_.output) files.output = level_output(*files_.output, request_, setup);
    RunOutput output(simulation, files);
    if (saved_ != nullptr) output.resume(saved_->notes);
    const auto describe = [&] {
      output.sync();
      return contents(&simulation);
    };
    const double kept_bytes =
        kept_ ? static_cast<double>(kept_->values().cells * std::ssize(fields_)) * sizeof(double)
              : 0;
    summary_.stepping_seconds += output.march_to_end(watch_, [&] {
      const double share =
          static_cast<double>(simulation.step()) / static_cast<double>(simulation.expected_steps());
      reporter_.progress((done_updates + share * cell_updates(setup)) / all_updates, where);
      checkpointer_.pause(describe, simulation.state_bytes() + kept_bytes, where);
    });
    warn_unless_steady(simulation, reporter_);
    summary_.cell_updates += updates();
    output.sync();
    output.close();
  }

  void record(const Simulation& simulation, const std::vector<double>& initial_totals) {
    const Setup& setup = simulation.setup();
    const std::vector<double> totals = conserved_totals(simulation);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      double& drift = progress_.largest_drift[k];
      drift = std::max(drift, std::abs(totals[k] - initial_totals[k]));
    }
    const double earlier_seconds = std::exchange(progress_.level_seconds, 0);
    const Index depth = request_.depth_at(progress_.level % request_.levels);
    const Range depths = request_.row_depths();
    if (depth >= depths.end) return;

    const auto before = std::exchange(progress_.exact, std::nullopt);
    if (const auto error = true_error(simulation)) {
      progress_.exact = convergence(*error, setup.grid().length(), setup.clock().steps,
                                    depth > 0 && before ? &*before : nullptr,
                                    Refinement::of(request_, depth, true));
    }
    if (depth < depths.begin) return;
    progress_.rows.push_back(
        {.eps = setup.problem.eps,
         .cells = setup.grid().cells,
         .dx = setup.grid().dx(),
         .dt = simulation.mean_dt(),
         .difference = compare(simulation, depth),
         .exact = progress_.exact,
         .seconds = earlier_seconds + comm_.reduced(level_clock_.seconds(), MPI_MAX)});
    announce(std::ssize(progress_.rows) - 1);
  }

  [[nodiscard]] FieldConvergence compare(const Simulation& simulation, Index depth) const {
    const Setup& setup = simulation.setup();
    const int fields = setup.model->field_count();
    const double length = setup.grid().length();
    const MeshValues other =
        kept_ ? kept_->values() : request_.stored[progress_.level / request_.levels].values;
    const Setup& compared = level(compared_turn(progress_.level).value_or(progress_.level));
    const bool has_before = depth > request_.row_depths().begin;
    return convergence(compare_meshes(values_of(simulation), other, fields, length, comm_), length,
                       std::max(setup.clock().steps, compared.clock().steps),
                       has_before ? &progress_.rows.back().difference : nullptr,
                       Refinement::of(request_, depth, false));
  }

  const StudyPlan& plan_;
  const StudyRequest& request_;
  const RunFiles& files_;
  Communicator comm_;
  const Reporter& reporter_;
  Checkpointer& checkpointer_;
  const RowListener& on_row_;
  const SavedCheckpoint* saved_;
  std::vector<std::string> fields_;
  StabilityWatch watch_;
  StudyProgress progress_;
  StudySummary summary_;
  std::optional<CsvFile> table_;
  bool started_ = false;
  Stopwatch level_clock_;
  std::optional<KeptSolution> kept_;
};

}  // namespace

StudySummary run_study(const StudyPlan& plan, const StudyRequest& request, const RunFiles& files,
                       const Communicator& comm, const Reporter& reporter,
                       Checkpointer checkpointer, const RowListener& on_row) {
  return StudyRunner(plan, request, files, comm, reporter, checkpointer, on_row).finish();
}

}  // namespace aprelax
