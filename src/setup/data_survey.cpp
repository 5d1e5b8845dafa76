// The extremes of the data lie between the sample's points, and a bound that cut off the tip of a
// smooth peak would cost order on fine meshes. So a formula's peaks are closed in on by repeated
// sampling, and a table's by parabolic interpolation: the tip lies (y- - y+) / (2 (y- - 2 y + y+))
// points beside the highest one.
#include <algorithm>
#include <cmath>

#include "setup/inflections.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

constexpr Index kSurveyLooks = 32;
/// Rough data have many peaks, and their highest few tell enough.
constexpr std::size_t kMostPeaks = 32;
/// Each round narrows a peak's place by 8. After these, its height is right to round-off.
constexpr Index kPeakPoints = 17;
constexpr int kPeakRounds = 8;

/// Returns the highest peaks of `height`, among those that may hide the highest of all.
std::vector<Index> likely_peaks(const double* height, Index count) {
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

void include_formula_peak(const Setup& setup, States data, const std::vector<double>& weights,
                          Index peak, StateRanges& ranges) {
  const StateBuffer states(setup.model->field_count(), kPeakPoints);
  const RowBuffer height(1, kPeakPoints);
  const std::span<double> x = states.x();
  double left = data.x[std::max<Index>(peak - 1, 0)];
  double right = data.x[std::min(peak + 1, data.count - 1)];
  for (int round = 0; round < kPeakRounds; ++round) {
    for (Index i = 0; i < kPeakPoints; ++i)
      x[i] = std::lerp(left, right, static_cast<double>(i) / (kPeakPoints - 1));
    setup.initial->point_values(x, states.rows());
    multiply_rows({weights}, states.rows(), height.rows(), kPeakPoints);
    if (!all_finite(height[0], kPeakPoints)) return;
    ranges.include(*setup.model, states);
    const Index best = std::max_element(height[0], height[0] + kPeakPoints) - height[0];
    left = x[std::max<Index>(best - 1, 0)];
    right = x[std::min(best + 1, kPeakPoints - 1)];
  }
}

/// A peak counts only if its curvature is smooth. The rows of a table are cell averages, which lie
/// 1/24 of the second difference off the point values.
void include_table_peak(const Model& model, States data, const double* height, Index i,
                        StateRanges& ranges) {
  if (i < 2 || i + 2 >= data.count) return;
  const auto bend = [](const double* row, Index c) { return row[c - 1] - 2 * row[c] + row[c + 1]; };
  const double middle = bend(height, i);
  if (!(std::abs(bend(height, i - 1) - middle) + std::abs(bend(height, i + 1) - middle) <
        -middle / 2))
    return;
  const double shift = (height[i - 1] - height[i + 1]) / (2 * middle);
  const StateBuffer tip(model.field_count(), data.cell(i));
  for (int k = 0; k < model.field_count(); ++k) {
    const double* row = data[k];
    tip[k][0] = row[i] + shift * (row[i + 1] - row[i - 1]) / 2 +
                (shift * shift / 2 - 1.0 / 24) * bend(row, i);
  }
  // The guess must not leave the states for which the model is defined.
  StateRanges own;
  own.include(model, tip);
  if (std::isfinite(own.relaxed_variables[0].max) && tip[0][0] * data[0][i] > 0)
    ranges.include(model, tip);
}

/// Takes in the peaks and troughs of each variable, and of the conserved quantity.
void include_peaks(const Setup& setup, States data, StateRanges& ranges) {
  const Model& model = *setup.model;
  const bool is_table = !setup.initial->landmarks().empty();
  const RowBuffer height(1, data.count);
  Matrix quantities = model.variables.from_fields;
  quantities.push_back(model.relaxation->conserved_weights()[0]);
  for (std::vector<double>& weights : quantities) {
    for (int side = 0; side < 2; ++side) {
      multiply_rows({weights}, data.rows, height.rows(), data.count);
      for (const Index peak : likely_peaks(height[0], data.count)) {
        is_table ? include_table_peak(model, data, height[0], peak, ranges)
                 : include_formula_peak(setup, data, weights, peak, ranges);
      }
      for (double& weight : weights) weight = -weight;
    }
  }
}

class DataSurvey final : public PilotWatcher {
 public:
  explicit DataSurvey(const Setup& setup)
      : widens_ranges_(!setup.forcing.sourced.empty() || !setup.forcing.fluxes[0].fields.empty() ||
                       !setup.forcing.fluxes[1].fields.empty() ||
                       (setup.problem.scheme.order > 1 && setup.equations().relaxes() &&
                        !setup.model->carried.empty())),
        checks_waves_(may_need_caution(setup)) {
    looks = widens_ranges_ ? kSurveyLooks : checks_waves_ ? 1 : 0;
  }

  void start(const Setup& /*setup*/) override { ranges_ = {}; }

  bool look(const Setup& setup, States fields, double /*time*/) override {
    if (widens_ranges_) ranges_.include(*setup.model, fields);
    if (checks_waves_) last_ = StateBuffer(setup.model->field_count(), fields);
    return true;
  }

  void finish(Setup& setup, const DataSample& sample) override {
    const Equations equations = setup.equations();
    ranges_.include(*setup.model, sample.all());
    include_inflections(equations, ranges_, setup.derived.inflections);
    if (checks_waves_) take_care(setup, last_, setup.derived.inflections);
    if (setup.model->conserved_count() == 1) include_peaks(setup, sample.data(), ranges_);
    setup.derived.ranges = ranges_;
  }

 private:
  bool widens_ranges_;
  bool checks_waves_;
  StateRanges ranges_;
  StateBuffer last_{0, 0};
};

}  // namespace

std::unique_ptr<PilotWatcher> make_data_survey(Setup& setup, const DataSample& sample) {
  const SchemeKind& scheme = setup.problem.scheme;
  if (scheme.order == 1 && !scheme.is_petsc() && setup.model->has_linear_flux()) return nullptr;
  if (may_need_caution(setup)) take_care(setup, sample.all(), setup.derived.inflections);
  return std::make_unique<DataSurvey>(setup);
}

}  // namespace aprelax
