#include "problem/data_survey.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/stability.hpp"
#include "schemes/entropy_guard.hpp"

namespace aprelax {
namespace {

/// The sample's highest peaks of `height`, among those that may hide the highest of all.
std::vector<Index> likely_peaks(const double* height, Index count) {
  constexpr std::size_t kMostPeaks = 32;
  const double highest = *std::max_element(height, height + count);
  std::vector<std::pair<double, Index>> peaks;
  for (Index i = 0; i < count; ++i) {
    const double left = height[std::max<Index>(i - 1, 0)];
    const double right = height[std::min(i + 1, count - 1)];
    const double at_most = 2 * height[i] - std::min(left, right);
    if (height[i] >= std::max(left, right) && at_most > highest) peaks.emplace_back(-at_most, i);
  }
  std::ranges::sort(peaks);
  peaks.resize(std::min(peaks.size(), kMostPeaks));
  std::vector<Index> places(peaks.size());
  std::ranges::transform(peaks, places.begin(), [](auto peak) { return peak.second; });
  return places;
}

/// Closes in on the peaks of weights . fields between the sample's points. A bound that cut off
/// the tip of a smooth peak would cost order on fine meshes.
void include_peaks(const Model& model, const Profile& data, const DataSample& sample,
                   const std::vector<double>& weights, StateRanges& ranges) {
  constexpr Index kPoints = 17;
  const Index count = sample.states.cells();
  const RowBuffer height(1, count);
  multiply_rows({weights}, sample.states.rows(), height.rows(), count);
  const RowBuffer states(model.field_count(), kPoints);
  for (const Index peak : likely_peaks(height[0], count)) {
    std::array<double, kPoints> x{};
    double left = sample.x[std::max<Index>(peak - 1, 0)];
    double right = sample.x[std::min(peak + 1, count - 1)];
    for (int round = 0; round < 8; ++round) {
      for (Index i = 0; i < kPoints; ++i)
        x[i] = std::lerp(left, right, static_cast<double>(i) / 16);
      data.point_values(x, states.rows());
      multiply_rows({weights}, states.rows(), height.rows(), kPoints);
      if (!all_finite(height[0], kPoints)) break;
      ranges.include(model, states.rows(), kPoints);
      const Index best = std::max_element(height[0], height[0] + kPoints) - height[0];
      left = x[std::max<Index>(best - 1, 0)];
      right = x[std::min(best + 1, kPoints - 1)];
    }
  }
}

/// The same for a table: the tip of the parabola through a peak whose curvature is smooth.
void include_table_peaks(const Model& model, const DataSample& sample,
                         const std::vector<double>& weights, StateRanges& ranges) {
  const Index count = sample.states.cells();
  const RowBuffer height(1, count);
  multiply_rows({weights}, sample.states.rows(), height.rows(), count);
  const auto bend = [](const double* row, Index i) { return row[i - 1] - 2 * row[i] + row[i + 1]; };
  const RowBuffer tip(model.field_count(), 1);
  for (const Index i : likely_peaks(height[0], count)) {
    if (i < 2 || i + 2 >= count) continue;
    const double middle = bend(height[0], i);
    if (!(std::abs(bend(height[0], i - 1) - middle) + std::abs(bend(height[0], i + 1) - middle) <
          -middle / 2))
      continue;
    const double shift = (height[0][i - 1] - height[0][i + 1]) / (2 * middle);
    for (int k = 0; k < model.field_count(); ++k) {
      const double* row = sample.states[k];
      tip[k][0] = row[i] + shift * (row[i + 1] - row[i - 1]) / 2 +
                  (shift * shift / 2 - 1.0 / 24) * bend(row, i);
    }
    // The guess must not leave the states for which the model is defined.
    StateRanges own;
    own.include(model, tip.rows(), 1);
    if (std::isfinite(own.relaxed_variables[0].max) && tip[0][0] * sample.states[0][i] > 0)
      ranges.include(model, tip.rows(), 1);
  }
}

InitialLayer measure_layer(const Model& model, const DataSample& sample, const StateRanges& ranges,
                           const Problem& problem) {
  const Index count = sample.states.cells();
  const int fields = model.field_count();
  const double eps = problem.solved_eps();
  const RowBuffer relaxed(fields, count);
  copy_rows(sample.states.rows(), relaxed.rows(), fields, count);
  model.equilibrium(relaxed.rows(), relaxed.rows().from_row(model.conserved_count()), count);

  const RowBuffer slopes(model.relaxed_count, count);
  std::vector<double> slowest(count, INFINITY);
  Extrema rates;
  for (const RowBuffer* states : {&sample.states, &relaxed}) {
    for (int j = 0; j < model.relaxed_count; ++j) {
      model.source_slope(states->rows(), model.conserved_count() + j, slopes.rows(), count);
      for (Index c = 0; c < count; ++c) {
        const double rate = slopes[j][c] > 0 ? slopes[j][c] : 0;
        slowest[c] = std::min(slowest[c], rate);
        rates = {std::min(rates.min, rate), std::max(rates.max, rate)};
      }
    }
  }

  const RowBuffer f(fields, count);
  const RowBuffer goal(fields, count);
  multiply_rows(model.to_characteristic, sample.states.rows(), f.rows(), count);
  multiply_rows(model.to_characteristic, relaxed.rows(), goal.rows(), count);
  double span = 0;
  double size = 0;
  bool is_slight = true;
  bool in_equilibrium = true;
  for (int k = 0; k < fields; ++k) {
    const Extrema own = ranges.variables[k];
    const Extrema goals = ranges.relaxed_variables[k];
    span = std::max(span, std::max(own.max, goals.max) - std::min(own.min, goals.min));
  }
  for (Index c = 0; c < count; ++c) {
    const Index left = std::max<Index>(c - 1, 0);
    const Index right = std::min(c + 1, count - 1);
    double deviation = 0;
    double rise = 0;
    for (int k = 0; k < fields; ++k) {
      deviation = std::max(deviation, std::abs(f[k][c] - goal[k][c]) - 1e-14 * std::abs(f[k][c]));
      rise = std::max(rise, std::abs(goal[k][right] - goal[k][left]));
    }
    // Transport keeps up a deviation of at most this much.
    const double lasting = rise == 0 ? 0
                                     : 2 * model.largest_speed() * eps / slowest[c] * rise /
                                           (sample.x[right] - sample.x[left]);
    is_slight = is_slight && deviation <= lasting;
    in_equilibrium = in_equilibrium && deviation <= 1e-3 * lasting;
    if (span > 0) size = std::max(size, std::min(1.0, std::max(deviation, lasting / 2) / span));
  }
  // Data in equilibrium do have a layer, and in a short run little other error hides it.
  const double duration = problem.final_time - problem.start_time;
  const double period = problem.grid.length() * (problem.boundaries.has_wall() ? 2 : 1);
  const double crossing = period / model.largest_speed();
  const double slight_budget =
      in_equilibrium ? std::clamp(0.045 * crossing / duration, 0.09, 1.0) : 0.09;
  return {.size = size,
          .budget = is_slight ? slight_budget : 1,
          .slowest_rate = eps == 0 ? INFINITY : 0.8 * rates.min / eps,
          .fastest_rate = eps == 0 ? INFINITY : rates.max / eps,
          .time_scale = std::min(duration, crossing)};
}

}  // namespace

DataSurvey survey_data(const Model& model, const Profile& data, const DataSample& sample,
                       const Problem& problem) {
  DataSurvey survey;
  survey.ranges.include(model, sample.states.rows(), sample.states.cells());
  if (std::isfinite(problem.solved_eps())) {
    survey.inflections = find_inflections(model, survey.ranges.fields[0]);
    survey.layer = measure_layer(model, sample, survey.ranges, problem);
  }
  if (model.conserved_count() > 1) return survey;
  const bool is_table = !data.landmarks().empty();
  Matrix quantities = model.to_characteristic;
  quantities.emplace_back(model.field_count()).front() = 1;
  for (std::vector<double>& weights : quantities) {
    for (int side = 0; side < 2; ++side) {
      if (is_table) {
        include_table_peaks(model, sample, weights, survey.ranges);
      } else {
        include_peaks(model, data, sample, weights, survey.ranges);
      }
      for (double& weight : weights) weight = -weight;
    }
  }
  return survey;
}

}  // namespace aprelax
