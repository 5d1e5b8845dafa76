#include "time_loop/run.hpp"

#include "io/csv_file.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"
#include "time_loop/diagnostics.hpp"
#include "time_loop/march.hpp"

namespace aprelax {
namespace {

/// A checkpoint counts only the results before its own step. Those at the step are written again
/// on resuming, if they are still due then.
class Runner {
 public:
  Runner(const Setup& setup, const RunFiles& files, const Communicator& comm,
         const Reporter& reporter, Checkpointer& checkpointer)
      : setup_(setup),
        files_(files),
        reporter_(reporter),
        checkpointer_(checkpointer),
        simulation_(setup, Partition(comm, setup.grid().cells, setup.problem.scheme.reach)),
        watch_(reporter) {
    summary_.initial_totals = conserved_totals(simulation_);
    const SavedCheckpoint* saved = checkpointer.saved();
    if (saved != nullptr) restore(*saved);
    if (simulation_.step() == 0) watch_.look(simulation_);
    if (saved == nullptr) checkpointer.begin([&] { return contents(); });
    if (files.output || files.on_snapshot) output_.emplace(simulation_, files, saved != nullptr);
    if (files.diagnostics && rows_before_.bytes > 0)
      diagnostics_.emplace(comm, *files.diagnostics, rows_before_);
    if (saved != nullptr) checkpointer.begin([&] { return contents(); });
    if (files.diagnostics && !diagnostics_) {
      diagnostics_.emplace(comm, *files.diagnostics, diagnostics_header(*setup.model));
    }
  }

  RunSummary finish(const std::function<void(const Simulation&)>& at_end) {
    const Index first_step = simulation_.step();
    for (write_due(); simulation_.step() < setup_.last_step(); write_due()) march_to_next_result();
    checkpointer_.finish([&] { return contents(); });
    if (output_ && files_.output) output_->file()->close();

    summary_.steps = simulation_.step();
    summary_.time = simulation_.time();
    summary_.cell_updates =
        static_cast<double>(summary_.steps - first_step) * static_cast<double>(setup_.grid().cells);
    summary_.snapshots = output_ ? output_->count() : 0;
    summary_.final_totals = conserved_totals(simulation_);
    summary_.needed = watch_.needed();
    if (const auto error = true_error(simulation_)) summary_.true_errors = error->norms;
    if (at_end) at_end(simulation_);
    return summary_;
  }

 private:
  [[nodiscard]] Index row_after(Index step) const {
    return next_diagnostics_step(setup_, files_.diagnostics_interval, step);
  }

  void write_due() {
    const Index step = simulation_.step();
    if (diagnostics_ && (step == 0 || row_after(step - 1) == step)) {
      diagnostics_->add_row(diagnostics_row(simulation_));
    }
    if (output_) output_->write_due();
  }

  void march_to_next_result() {
    Index target = output_ ? output_->next_step() : setup_.last_step();
    if (diagnostics_) {
      target = std::min(target, row_after(simulation_.step()));
      rows_before_ = diagnostics_->mark();
    }
    const auto where = [&] {
      return concat("t = ", simulation_.time(), ", step ", simulation_.step(), " of ",
                    setup_.last_step());
    };
    summary_.stepping_seconds += march(simulation_, target, watch_, [&] {
      if (simulation_.step() == setup_.last_step()) return;
      reporter_.progress(
          static_cast<double>(simulation_.step()) / static_cast<double>(setup_.last_step()), where);
      checkpointer_.pause([&] { return contents(); }, simulation_.state_bytes(), where);
    });
  }

  Checkpointer::Contents contents() {
    if (output_ && files_.output) output_->file()->sync();
    if (diagnostics_) diagnostics_->sync();
    Checkpointer::Contents contents;
    simulation_.save(contents.notes);
    contents.notes.set_count("diagnostics_bytes", rows_before_.bytes);
    contents.notes.set_count("diagnostics_checksum", static_cast<Index>(rows_before_.checksum.sum));
    watch_.save(contents.notes);
    if (simulation_.step() > 0) contents.arrays.push_back(simulation_.state());
    return contents;
  }

  void restore(const SavedCheckpoint& saved) {
    simulation_.restore(saved);
    watch_.restore(saved.notes);
    rows_before_ = {saved.notes.count("diagnostics_bytes"),
                    {static_cast<std::uint64_t>(saved.notes.count("diagnostics_checksum"))}};
  }

  const Setup& setup_;
  const RunFiles& files_;
  const Reporter& reporter_;
  Checkpointer& checkpointer_;
  Simulation simulation_;
  StabilityWatch watch_;
  RunSummary summary_;
  std::optional<RunOutput> output_;
  std::optional<CsvFile> diagnostics_;
  CsvFile::Mark rows_before_;
};

}  // namespace

RunSummary run(const Setup& setup, const RunFiles& files, const Communicator& comm,
               const Reporter& reporter, Checkpointer checkpointer,
               const std::function<void(const Simulation&)>& at_end) {
  return Runner(setup, files, comm, reporter, checkpointer).finish(at_end);
}

}  // namespace aprelax
