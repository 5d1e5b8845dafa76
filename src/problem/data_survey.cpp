#include "problem/data_survey.hpp"

#include <algorithm>
#include <cmath>

#include "problem/initial_layer.hpp"
#include "problem/pilot.hpp"
#include "problem/stability.hpp"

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

}  // namespace

DataSurvey survey_data(const Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const Profile& data = *setup.initial;
  const bool relaxes = setup.equations().relaxes();
  DataSurvey survey;
  survey.ranges.include(model, sample.states.rows(), sample.states.cells());
  if (relaxes) survey.layer = measure_layer(setup, sample);
  survey.ranges.include(model, sample.inflow.rows(), sample.inflow.cells());
  if (!setup.forcing.sourced.empty()) {
    run_pilot(setup, sample, setup.eps(), 32, [&](Rows fields, Index cells, double /*time*/) {
      survey.ranges.include(model, fields, cells);
      return true;
    });
  }
  if (model.conserved_count() != 1) return survey;
  if (relaxes || model.field_count() == 1)
    survey.inflections = find_inflections(model, survey.ranges.of_u());
  const bool is_table = !data.landmarks().empty();
  Matrix quantities = model.to_characteristic;
  quantities.push_back(model.conserved_weights()[0]);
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
