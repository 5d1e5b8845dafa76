#include "simulation/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "admissible/sets.hpp"
#include "parallel/log_event.hpp"
#include "simulation/ts_stepper.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// PETSc's TS works on the fields, which are the state's second set of rows.
class PetscStepper final : public Stepper {
 public:
  explicit PetscStepper(const Surroundings& around)
      : around_(around),
        model_(*around.setup.model),
        box_(find_invariant_box(model_, around.setup.derived.ranges, around.setup.forcing,
                                around.setup.problem.boundaries)
                 .box) {
    // A variable that has no part in a conserved quantity may grow from a trace to any size.
    const Matrix parts =
        product(model_.relaxation->conserved_weights(), model_.variables.to_fields);
    for (std::size_t k = 0; k < box_.scales.size(); ++k) {
      const bool is_free = std::ranges::all_of(parts, [&](const auto& row) { return row[k] == 0; });
      if (is_free || box_.scales[k] == 0) box_.scales[k] = HUGE_VAL;
    }
    around.partition.comm().agree([&] { main_ = make_ts(false); });
  }

  std::optional<Breakdown> advance(Rows state, Range steps) override {
    std::optional<Breakdown> found;
    around_.partition.comm().agree([&] {
      if (!main_) return;
      const LogEvent event(Event::step);
      const Rows fields = state.from_row(model_.field_count());
      if (steps.begin == 0) multiply_rows(model_.variables.to_fields, state, fields, cells());
      for_each_piece(steps, main_->adapts ? steps.size() : 1, [&](Range piece) {
        if (found) return;
        const double largest = main_->adapts ? HUGE_VAL : kMostGrowth * size_of(state);
        main_->advance(fields, piece.begin, around_.setup.clock().time(piece.end));
        multiply_rows(model_.variables.from_fields, fields, state, cells());
        found = find_breakdown(model_, around_.setup.centres(around_.partition.owned()).of(fields));
        keep_first(found, find_blow_up(state, largest));
        const Index anywhere =
            around_.partition.active_comm().reduced(Index{found ? 1 : 0}, MPI_MAX);
        if (found) found->step = piece.end;
        // The others stop too, with a breakdown too late to be the one reported.
        if (anywhere != 0 && !found) found = Breakdown{.step = piece.end + 1};
      });
    });
    return found;
  }

  Preview preview(Rows state, Index step, double dt) override {
    const auto fields = std::make_shared<RowBuffer>(model_.field_count(), cells());
    around_.partition.comm().agree([&] {
      if (!main_) return;
      multiply_rows(model_.variables.to_fields, state, fields->rows(), cells());
      // A TS of its own has no stages or history from the run, or from the snapshot before.
      make_ts(true)->advance(fields->rows(), step, around_.setup.clock().time(step) + dt);
    });
    return [this, fields](Range batch, Rows out) {
      const Index first = around_.partition.owned().begin;
      const Rows part = fields->rows().from_cell(batch.begin);
      multiply_rows(model_.variables.from_fields, part, out, batch.size());
      auto found = find_breakdown(
          model_, around_.setup.centres({first + batch.begin, first + batch.end}).of(part));
      if (found) found->cell += batch.begin;
      return found;
    };
  }

 private:
  [[nodiscard]] Index cells() const { return around_.partition.owned().size(); }

  /// No step that follows the solution multiplies its size by more.
  static constexpr double kMostGrowth = 20;

  /// Returns the largest ratio of a variable to its scale, and at least 1.
  [[nodiscard]] double size_of(Rows variables) const {
    double size = 1;
    for (Index k = 0; k < model_.field_count(); ++k) {
      Extrema range;
      range.include(variables[k], cells());
      size = std::max(size, range.magnitude() / box_.scales[k]);
    }
    return around_.partition.active_comm().reduced(size, MPI_MAX);
  }

  /// TS has no limiter in time, so it may pass a bound. Only an unstable step does so by the whole
  /// size of the variables.
  [[nodiscard]] std::optional<Breakdown> find_blow_up(Rows variables, double largest) const {
    std::optional<Breakdown> first;
    for (Index k = 0; k < model_.field_count(); ++k) {
      const Extrema bounds = box_.bounds.empty() ? Extrema{-HUGE_VAL, HUGE_VAL} : box_.bounds[k];
      const double scale = box_.scales[k];
      const double* row = variables[k];
      const double* far = std::find_if(row, row + cells(), [&](double value) {
        return std::abs(value) > largest * scale ||
               std::max(bounds.min - value, value - bounds.max) > scale;
      });
      if (far < row + cells())
        keep_first(first, Breakdown{.cell = far - row, .value = kOutOfBounds});
    }
    return first;
  }

  [[nodiscard]] std::unique_ptr<TsStepper> make_ts(bool quiet) const {
    if (!around_.partition.is_active()) return nullptr;
    return make_ts_stepper(around_.setup, around_.partition, around_.ends, quiet);
  }

  Surroundings around_;
  const Model& model_;
  Box box_;
  std::unique_ptr<TsStepper> main_;
};

}  // namespace

std::unique_ptr<Stepper> make_stepper(const Surroundings& surroundings) {
  view_mesh(surroundings.setup, surroundings.partition);
  if (surroundings.setup.problem.scheme.is_petsc())
    return std::make_unique<PetscStepper>(surroundings);
  return with_monitors(make_block_stepper(surroundings), surroundings);
}

}  // namespace aprelax
