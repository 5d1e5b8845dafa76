#include "solver/stepper.hpp"

#include "parallel/log_event.hpp"
#include "solver/ts_stepper.hpp"

namespace aprelax {
namespace {

/// Our own schemes: one ghost exchange per block of sweeps.
class BlockStepper final : public Stepper {
 public:
  explicit BlockStepper(const Surroundings& around)
      : around_(around),
        kind_(around.setup.problem.scheme),
        scheme_(make_scheme({})),
        sweep_(around.setup.model, kind_, around.blocking, around.ends) {}

  std::optional<Breakdown> advance(Rows state, Range steps) override {
    return take_sweeps(state, {kind_.sweeps_before(steps.begin), kind_.sweeps_before(steps.end)});
  }

  Preview preview(Rows state, Index step, double dt) override {
    // Where a step is several sweeps, the whole ones that fit go first, on a copy.
    Range whole{kind_.sweeps_before(step), kind_.sweeps_before(step)};
    const auto length = [&] { return scheme_->length_of(whole.end) * around_.setup.clock.dt(); };
    for (; whole.end + 1 < kind_.sweeps_before(step + 1) && length() < dt; ++whole.end)
      dt -= length();
    const auto copy = std::make_shared<RowBuffer>();
    if (!whole.empty()) {
      const Index rows = around_.setup.model->field_count() * kind_.state_copies;
      const Index cells = around_.partition.owned().size();
      around_.partition.comm().agree(
          [&] { *copy = RowBuffer(rows, cells, around_.blocking.ghosts); });
      copy_rows(state, copy->rows(), rows, cells);
      state = copy->rows();
      take_sweeps(state, whole);  // a breakdown shows in the last sweep too
    }
    around_.exchange(state);
    return [this, copy, state, last = whole.end, scheme = std::shared_ptr(make_scheme(dt))](
               Range cells, Rows out) {
      return sweep_.advance(*scheme, state, cells, {last, last + 1}, out);
    };
  }

 private:
  std::optional<Breakdown> take_sweeps(Rows state, Range sweeps) {
    std::optional<Breakdown> first;
    const Range cells{0, around_.partition.owned().size()};
    for_each_piece(sweeps, around_.blocking.steps, [&](Range block) {
      if (!around_.blocking.one_tile) around_.exchange(state);
      // A rank that has broken down only keeps its neighbours from waiting.
      if (first || cells.empty()) return;
      const LogEvent event(Event::step);
      first = sweep_.advance(*scheme_, state, cells, block, state);
    });
    return first;
  }

  [[nodiscard]] std::unique_ptr<Scheme> make_scheme(std::optional<double> shorter_dt) const {
    const Setup& setup = around_.setup;
    return kind_.make({.model = setup.model,
                       .eps = setup.eps(),
                       .beta = setup.beta,
                       .dx = setup.grid().dx(),
                       .dt = setup.clock.dt(),
                       .shorter_dt = shorter_dt});
  }

  Surroundings around_;
  SchemeKind kind_;
  std::unique_ptr<Scheme> scheme_;
  TileSweep sweep_;
};

/// PETSc's TS works on the fields, which are the state's second set of rows.
class PetscStepper final : public Stepper {
 public:
  explicit PetscStepper(const Surroundings& around) : around_(around), model_(*around.setup.model) {
    around.partition.comm().agree([&] { main_ = make_ts(false); });
  }

  std::optional<Breakdown> advance(Rows state, Range steps) override {
    std::optional<Breakdown> found;
    around_.partition.comm().agree([&] {
      if (!main_) return;
      const LogEvent event(Event::step);
      const Rows fields = state.from_row(model_.field_count());
      if (steps.begin == 0) multiply_rows(model_.to_fields, state, fields, cells());
      for_each_piece(steps, main_->adapts() ? steps.size() : 1, [&](Range piece) {
        if (found) return;
        main_->advance(fields, piece.begin, around_.setup.clock.time(piece.end));
        found = find_breakdown(model_, fields, cells());
        const Index anywhere =
            around_.partition.active_comm().reduced(Index{found ? 1 : 0}, MPI_MAX);
        if (found) found->step = piece.end;
        // The others stop too, with a breakdown too late to be the one reported.
        if (anywhere != 0 && !found) found = Breakdown{.step = piece.end + 1};
      });
      multiply_rows(model_.to_characteristic, fields, state, cells());
    });
    return found;
  }

  Preview preview(Rows state, Index step, double dt) override {
    const auto fields = std::make_shared<RowBuffer>(model_.field_count(), cells());
    around_.partition.comm().agree([&] {
      if (!main_) return;
      if (!side_) side_ = make_ts(true);
      multiply_rows(model_.to_fields, state, fields->rows(), cells());
      side_->advance(fields->rows(), step, around_.setup.clock.time(step) + dt);
    });
    return [this, fields, step](Range batch, Rows out) {
      const Rows part = fields->rows().from_cell(batch.begin);
      multiply_rows(model_.to_characteristic, part, out, batch.size());
      auto found = find_breakdown(model_, part, batch.size());
      if (found) found = Breakdown{step + 1, batch.begin + found->cell, found->field, found->value};
      return found;
    };
  }

 private:
  [[nodiscard]] Index cells() const { return around_.partition.owned().size(); }

  [[nodiscard]] std::unique_ptr<TsStepper> make_ts(bool quiet) const {
    if (!around_.partition.is_active()) return nullptr;
    return std::make_unique<TsStepper>(around_.setup, around_.partition, around_.ends, quiet);
  }

  Surroundings around_;
  const Model& model_;
  std::unique_ptr<TsStepper> main_;
  /// For snapshots, which must not disturb the main one.
  std::unique_ptr<TsStepper> side_;
};

}  // namespace

std::unique_ptr<Stepper> make_stepper(const Surroundings& surroundings) {
  if (surroundings.setup.problem.scheme.is_petsc())
    return std::make_unique<PetscStepper>(surroundings);
  return std::make_unique<BlockStepper>(surroundings);
}

}  // namespace aprelax
