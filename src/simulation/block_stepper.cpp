#include "parallel/log_event.hpp"
#include "simulation/wall_loads.hpp"

namespace aprelax {
namespace {

class BlockStepper final : public Stepper {
 public:
  explicit BlockStepper(const Surroundings& around)
      : around_(around),
        setup_(around.setup),
        equations_(setup_.equations()),
        control_(setup_.step_control(setup_.clock().first)),
        sweep_(equations_, setup_.problem.scheme, around.blocking, around.partition.owned().begin,
               around.ends) {}

  void begin(Rows state) override {
    const SchemeKind& kind = setup_.problem.scheme;
    if (kind.order > 1) {
      const StateRanges ranges = ranges_with(state);
      equations_.admissible = setup_.model->admissible_set(*setup_.model, ranges, setup_.forcing,
                                                           setup_.problem.boundaries);
      equations_.ratios = ranges.ratios;
    }
    scheme_ =
        kind.make(equations_, setup_.uses_beta() ? std::optional(setup_.beta()) : std::nullopt);
  }

  void start_history(Index step) override { control_ = setup_.step_control(step); }

  std::optional<Breakdown> advance(Rows state, Range steps) override {
    const SweepPlan& plan = control_.plan();
    return take_sweeps(state, {plan.sweeps_before(steps.begin), plan.sweeps_before(steps.end)});
  }

  [[nodiscard]] double fastest() const override { return sweep_.fastest(); }

  Preview preview(Rows state, Index step, double dt) override {
    // Where a step is several sweeps, the whole ones that fit go first, on a copy.
    const SweepPlan& plan = control_.plan();
    Range whole{plan.sweeps_before(step), plan.sweeps_before(step)};
    const auto length = [&] { return plan.length_of(whole.end) * around_.clock.dt(); };
    for (; whole.end + 1 < plan.sweeps_before(step + 1) && length() < dt; ++whole.end)
      dt -= length();
    const auto copy = std::make_shared<RowBuffer>();
    if (!whole.empty()) {
      const Index rows = setup_.state_rows();
      const Index cells = around_.partition.owned().size();
      around_.partition.comm().agree(
          [&] { *copy = RowBuffer(rows, cells, around_.blocking.ghosts); });
      copy_rows(state, copy->rows(), rows, cells + 1);
      state = copy->rows();
      // A breakdown in these shows in the last sweep too.
      take_sweeps(state, whole);
    }
    around_.exchange(state);
    return [this, copy, state, last = control_.shortened(around_.clock, whole.end, dt)](Range cells,
                                                                                        Rows out) {
      return sweep_.advance(*scheme_, state, cells, {&last, 1}, out);
    };
  }

  std::vector<double> wall_loads(Rows state, Index step, double time) override {
    const Clock& clock = around_.clock;
    // A run of no length has no fluxes.
    if (clock.dt() == 0) {
      std::vector<double> unknown(wall_load_names(setup_).size(), NAN);
      return unknown;
    }
    const SweepPlan& plan = control_.plan();
    std::vector<Step> sweeps = control_.sweeps(
        clock, {plan.sweeps_before(step), plan.sweeps_before(step + 1) + kFurtherSweeps});
    while (std::ssize(sweeps) > kFurtherSweeps + 1 && sweeps.end()[-kFurtherSweeps - 1].time > time)
      sweeps.pop_back();
    return measure_wall_loads(around_, equations_, *scheme_, state, sweeps, time);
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
      first = sweep_.advance(*scheme_, state, cells, control_.sweeps(around_.clock, block), state);
      if (!first) return;
      first->sweep = block.begin + first->step;
      first->step = control_.plan().step_of(first->sweep);
    });
    return first;
  }

  /// Widens the derived ranges, which know what lies between cell averages, by those of the cells.
  [[nodiscard]] StateRanges ranges_with(Rows state) const {
    const Model& model = *setup_.model;
    StateRanges ranges = setup_.derived.ranges;
    ranges.ratios.resize(model.carried.size());
    const RowBuffer fields(model.field_count(), kBatchCells);
    const Range owned = around_.partition.owned();
    for_each_piece(owned, kBatchCells, [&](Range batch) {
      multiply_rows(model.variables.to_fields, state.from_cell(batch.begin - owned.begin),
                    fields.rows(), batch.size());
      ranges.include(model, setup_.centres(batch).of(fields.rows()));
    });
    for (auto* list :
         {&ranges.conserved, &ranges.variables, &ranges.relaxed_variables, &ranges.ratios})
      around_.partition.comm().reduce(*list);
    return ranges;
  }

  Surroundings around_;
  const Setup& setup_;
  Equations equations_;
  StepControl control_;
  std::unique_ptr<Scheme> scheme_;
  TileSweep sweep_;
};

}  // namespace

std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings) {
  return std::make_unique<BlockStepper>(surroundings);
}

}  // namespace aprelax
