#include "solver/block_stepper.hpp"

#include "parallel/log_event.hpp"

namespace aprelax {
namespace {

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

}  // namespace

std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings) {
  return std::make_unique<BlockStepper>(surroundings);
}

}  // namespace aprelax
