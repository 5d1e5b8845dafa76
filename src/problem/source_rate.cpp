#include "problem/source_rate.hpp"

#include <algorithm>
#include <cmath>

#include "problem/pilot.hpp"

namespace aprelax {
namespace {

/// dS_i / dU_j among the fields that have a source, in row j x their number + i. The differences
/// are wide, so that a jump in S has a finite slope.
RowBuffer source_slopes(const Setup& setup, Rows fields, const double* x, Index cells,
                        double time) {
  const Forcing& forcing = setup.forcing;
  const Index count = std::ssize(forcing.sourced);
  const RowBuffer state(setup.model->field_count(), cells);
  const RowBuffer values(count, cells);
  RowBuffer slopes(count * count, cells);
  copy_rows(fields, state.rows(), state.row_count(), cells);
  forcing.source(state.rows(), x, time, values.rows(), cells);
  for (Index j = 0; j < count; ++j) {
    double* varied = state[forcing.sourced[j]];
    Extrema range;
    range.include(varied, cells);
    const double size = std::max(-range.min, range.max);
    const double step = 1e-3 * (size > 0 ? size : 1);
    for (Index c = 0; c < cells; ++c) varied[c] += step;
    forcing.source(state.rows(), x, time, slopes.rows().from_row(j * count), cells);
    std::copy_n(fields[forcing.sourced[j]], cells, varied);
    for (Index i = 0; i < count; ++i) {
      double* slope = slopes[j * count + i];
      for (Index c = 0; c < cells; ++c) slope[c] = (slope[c] - values[i][c]) / step;
    }
  }
  return slopes;
}

/// The largest sum over j of sqrt|J_ij J_ji| estimates the spectral radius, in any units.
void include_source_rate(Setup& setup, Rows fields, std::span<const double> x, double time) {
  const Index count = std::ssize(setup.forcing.sourced);
  const RowBuffer places(1, kBatchCells);
  double largest = setup.source_rate;
  for_each_piece({0, std::ssize(x)}, kBatchCells, [&](Range batch) {
    std::copy_n(x.begin() + batch.begin, batch.size(), places[0]);
    const RowBuffer slopes =
        source_slopes(setup, fields.from_cell(batch.begin), places[0], batch.size(), time);
    for (Index i = 0; i < count; ++i) {
      for (Index c = 0; c < batch.size(); ++c) {
        double rate = 0;
        for (Index j = 0; j < count; ++j)
          rate += std::sqrt(std::abs(slopes[j * count + i][c] * slopes[i * count + j][c]));
        if (std::isfinite(rate)) largest = std::max(largest, rate);
      }
    }
  });
  // Processors that round differently must take the same steps.
  setup.source_rate = rounded(largest, 2);
}

}  // namespace

void find_source_rate_in_data(Setup& setup, const DataSample& sample) {
  if (setup.forcing.sourced.empty()) return;
  for (const double time : {setup.problem.start_time, setup.problem.final_time})
    include_source_rate(setup, sample.states.rows(), sample.x, time);
}

void find_source_rate_by_pilot(Setup& setup, const DataSample& sample) {
  if (setup.forcing.sourced.empty()) return;
  // A pilot whose step turns out too long is stopped before it blows up, and run again.
  constexpr int kMostTries = 12;
  bool is_too_long = true;
  for (int tries = 0; tries < kMostTries && is_too_long; ++tries) {
    const Setup trial = setup;
    is_too_long = false;
    run_pilot(trial, sample, setup.eps(), 64, [&](Rows fields, Index cells, double time) {
      const Grid grid{setup.grid().left, setup.grid().right, cells};
      std::vector<double> x(cells);
      for (Index c = 0; c < cells; ++c) x[c] = grid.centre(c);
      include_source_rate(setup, fields, x, time);
      is_too_long =
          setup.source_rate > 2 * (trial.source_rate + trial.model->largest_speed() / grid.dx());
      return !is_too_long;
    });
  }
}

}  // namespace aprelax
