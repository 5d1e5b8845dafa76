#include "simulation/block_stepper.hpp"

#include "parallel/log_event.hpp"

namespace aprelax {
namespace {

void reduce_extrema(const Communicator& comm, std::vector<Extrema>& ranges) {
  std::vector<double> ends;
  for (const Extrema& range : ranges) ends.insert(ends.end(), {-range.min, range.max});
  comm.reduce(ends, MPI_MAX);
  for (std::size_t k = 0; k < ranges.size(); ++k) ranges[k] = {-ends[2 * k], ends[2 * k + 1]};
}

class BlockStepper final : public Stepper {
 public:
  explicit BlockStepper(const Surroundings& around)
      : around_(around),
        setup_(around.setup),
        kind_(setup_.problem.scheme),
        parameters_{.equations = setup_.equations(),
                    .beta = setup_.beta,
                    .dt = setup_.clock.dt(),
                    .start_time = setup_.clock.start,
                    .fastest_wave = kind_.largest_cfl * setup_.grid().dx() / setup_.clock.dt()},
        sweep_(parameters_.equations, kind_, around.blocking, around.partition.owned().begin,
               around.ends) {}

  void begin(Rows state) override {
    if (kind_.span > 1) {
      parameters_.equations.box = find_invariant_box(*setup_.model, ranges_with(state),
                                                     setup_.forcing, setup_.problem.boundaries);
    }
    start_history(0);
  }

  void start_history(Index step) override {
    parameters_.sweeps = std::make_shared<SweepPlan>(setup_.sweep_plan(step));
    scheme_ = kind_.make(parameters_);
  }

  std::optional<Breakdown> advance(Rows state, Range steps) override {
    const SweepPlan& plan = *parameters_.sweeps;
    auto first =
        take_sweeps(state, {plan.sweeps_before(steps.begin), plan.sweeps_before(steps.end)});
    if (first) first->step = plan.step_of(first->step);
    return first;
  }

  Preview preview(Rows state, Index step, double dt) override {
    // Where a step is several sweeps, the whole ones that fit go first, on a copy.
    const SweepPlan& plan = *parameters_.sweeps;
    Range whole{plan.sweeps_before(step), plan.sweeps_before(step)};
    const auto length = [&] { return plan.length_of(whole.end) * parameters_.dt; };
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
      take_sweeps(state, whole);  // a breakdown shows in the last sweep too
    }
    around_.exchange(state);
    StepParameters shorter = parameters_;
    shorter.shorter_dt = dt;
    return [this, copy, state, last = whole.end, scheme = std::shared_ptr(kind_.make(shorter))](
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

  /// Those of the survey, which knows what lies between cell averages, and of the cells themselves.
  [[nodiscard]] StateRanges ranges_with(Rows state) const {
    const Model& model = *setup_.model;
    StateRanges ranges = setup_.survey.ranges;
    const RowBuffer fields(model.field_count(), kBatchCells);
    for_each_piece({0, around_.partition.owned().size()}, kBatchCells, [&](Range batch) {
      multiply_rows(model.to_fields, state.from_cell(batch.begin), fields.rows(), batch.size());
      ranges.include(model, fields.rows(), batch.size());
    });
    for (auto* list : {&ranges.conserved, &ranges.variables, &ranges.relaxed_variables})
      reduce_extrema(around_.partition.comm(), *list);
    return ranges;
  }

  Surroundings around_;
  const Setup& setup_;
  SchemeKind kind_;
  StepParameters parameters_;
  std::unique_ptr<Scheme> scheme_;
  TileSweep sweep_;
};

}  // namespace

std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings) {
  return std::make_unique<BlockStepper>(surroundings);
}

}  // namespace aprelax
