// Cell averages come from adaptive Gauss-Lobatto quadrature (Gander and Gautschi 2000), here with
// bisection. An interval is halved while |K - L| > precision max(|f|, the field's scale), where L
// is the mean by the 4-point Lobatto rule and K that by its 7-point Kronrod extension. The nodes
// include both ends, so a jump anywhere in an interval makes the two rules disagree.
#include "profiles/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "profiles/singular_points.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

constexpr Index kNodeCount = 7;
constexpr double kOuter = 0.40824829046386301637;  // sqrt(2/3) / 2
constexpr double kInner = 0.22360679774997896964;  // sqrt(1/5) / 2
constexpr std::array kNodes{0.0, 0.5 - kOuter, 0.5 - kInner, 0.5, 0.5 + kInner, 0.5 + kOuter, 1.0};
constexpr std::array kKronrod{11.0 / 420,  36.0 / 245, 125.0 / 588, 8.0 / 35,
                              125.0 / 588, 36.0 / 245, 11.0 / 420};
constexpr std::array kLobatto{1.0 / 12, 0.0, 5.0 / 12, 0.0, 5.0 / 12, 0.0, 1.0 / 12};

/// A coarse mesh is cut into at least this many parts, so that a narrow feature is not missed.
constexpr Index kFewestParts = 4096;
/// A part is crowded if it has more open intervals than its breadth, which is at most this.
constexpr Index kFullBreadth = 1024;

Index parts_per_cell(const Grid& grid) {
  Index parts = 1;
  while (parts * grid.cells < kFewestParts) parts *= 2;
  return parts;
}

/// Integrates parts of cells, which are numbered through the mesh. No part depends on another.
/// Positions and widths within a cell are in units of the cell's width.
class Integrator {
 public:
  struct Part {
    Index cell = 0;
    double begin = 0;
    /// Relative errors below this count as noise. It rises when too many intervals are open.
    double noise = 0;
    /// This estimates the error of the part's mean, relative to the field's scale.
    double error = 0;
    /// This field may have a singular point in the part.
    std::optional<Index> suspect = std::nullopt;
  };

  Integrator(const Profile& profile, int fields, double precision, const Grid& grid, Index breadth)
      : profile_(profile),
        grid_(grid),
        fields_(fields),
        precision_(precision),
        breadth_(breadth),
        per_cell_(parts_per_cell(grid)),
        width_(1 / static_cast<double>(per_cell_)),
        values_(fields, kNodeCount * kBatchCells) {
    find_scales();
    if (fields > 1) allow_for_noise();
  }

  void average(Range cells, Rows out) {
    std::vector<Index> numbers(cells.size() * per_cell_);
    std::iota(numbers.begin(), numbers.end(), cells.begin * per_cell_);
    integrate(numbers);
    for (Index k = 0; k < fields_; ++k) {
      for (Index c = 0; c < cells.size(); ++c) {
        out[k][c] = static_cast<double>(cell_sums_[c * fields_ + k]);
      }
    }
  }

  /// Integrates batch `turn` of `turns`, which together are spread evenly over all the parts.
  const std::vector<Part>& sample(Index turn, Index turns) {
    constexpr Index kSampled = 256;
    const auto last = static_cast<double>(grid_.cells * per_cell_ - 1);
    std::vector<Index> numbers;
    for (Index n = turn; n < kSampled * turns; n += turns) {
      numbers.push_back(
          std::llround(last * static_cast<double>(n) / static_cast<double>(kSampled * turns - 1)));
    }
    integrate(numbers);
    return parts_;
  }

  [[nodiscard]] double x_of(const Part& part, double within_cell) const {
    const double face = grid_.left + static_cast<double>(part.cell) * grid_.dx();
    return std::min(face + within_cell * grid_.dx(), grid_.right);
  }

 private:
  struct Interval {
    Index part;
    double begin;
    double width;
    /// This is the relative error of the parent interval.
    double error_before;
  };

  static constexpr int kProbes = 37;
  [[nodiscard]] double probe(int i) const {
    return grid_.left + grid_.length() * (i + 0.5) / kProbes;
  }

  /// Finds each field's scale. A probe that stands out, as at a singular point, does not count.
  void find_scales() {
    constexpr double kProbeGap = 1e-5;  // The neighbours lie this fraction of the domain away.
    for (int i = 0; i < kProbes; ++i) {
      const double x = probe(i);
      x_.insert(x_.end(), {x, x - kProbeGap * grid_.length(), x + kProbeGap * grid_.length()});
    }
    profile_.point_values(x_, values_.rows());
    scales_.assign(fields_, 0);
    for (Index k = 0; k < fields_; ++k) {
      for (Index i = 0; i < std::ssize(x_); i += 3) {
        const double* f = values_[k] + i;
        if (std::abs(f[0]) < 2 * std::max(std::abs(f[1]), std::abs(f[2]))) {
          scales_[k] = std::max(scales_[k], std::abs(f[0]));
        }
      }
    }
  }

  /// A field that is 0 but for the rounding of others must not count as rough. Such noise shows in
  /// intervals that are far too short for any feature, and raises the field's scale until it
  /// passes.
  void allow_for_noise() {
    constexpr double kShortWidth = 1e-7;  // It is a fraction of the domain.
    constexpr double kNoiseMargin = 16;   // The probes miss the largest roundings.
    constexpr double kLargestShare =
        1.0 / 16;  // What needs more of the largest scale is no rounding.
    x_.clear();
    for (int i = 0; i < kProbes; ++i) {
      for (const double node : kNodes)
        x_.push_back(probe(i) + (1 + node) * kShortWidth * grid_.length());
    }
    profile_.point_values(x_, values_.rows());
    const double most = kLargestShare * std::ranges::max(scales_);
    for (Index k = 0; k < fields_; ++k) {
      for (Index i = 0; i < kProbes; ++i) {
        const double needed = kNoiseMargin * error_of(values_[k] + i * kNodeCount) / precision_;
        scales_[k] = std::max(scales_[k], std::fmin(needed, most));
      }
    }
  }

  void integrate(std::span<const Index> numbers) {
    std::vector<Interval> open;
    parts_.clear();
    for (const Index number : numbers) {
      const double begin = static_cast<double>(number % per_cell_) * width_;
      open.push_back({std::ssize(parts_), begin, width_, 0});
      parts_.push_back({.cell = number / per_cell_, .begin = begin});
    }
    part_sums_.assign(numbers.size() * fields_, 0);
    cell_sums_.assign(divide_up(std::ssize(numbers), per_cell_) * fields_, 0);
    while (!open.empty()) {
      std::vector<Interval> halves;
      for_each_piece({0, std::ssize(open)}, kBatchCells, [&](Range piece) {
        settle(std::span(open).subspan(piece.begin, piece.size()), halves);
      });
      open = std::move(halves);
      limit_breadth(open);
    }
    for (Index p = 0; p < std::ssize(parts_); ++p) {
      if (const auto field = parts_[p].suspect) redo_if_singular(p, *field);
    }
  }

  /// Returns the rule's mean less the middle value, a form that is exact for a constant.
  static double excess(const double* values, const std::array<double, kNodeCount>& weights) {
    double total = 0;
    for (Index n = 0; n < kNodeCount; ++n) total += weights[n] * (values[n] - values[3]);
    return total;
  }

  static double error_of(const double* values) {
    return std::abs(excess(values, kKronrod) - excess(values, kLobatto));
  }

  /// Adds each interval to its sums, or else its two halves to `halves`.
  void settle(std::span<const Interval> intervals, std::vector<Interval>& halves) {
    constexpr double kInvisibleError = 1e-17;    // It is below the rounding of the cell's average.
    constexpr double kFinestInterval = 0x1p-56;  // A jump in it is below that rounding too.
    constexpr double kErrorCap = 1e100;          // It keeps an error finite where the scale is 0.
    constexpr double kSuspectWidth = 0x1p-24;    // Smooth data settle before this share of a part.
    x_.resize(kNodeCount * intervals.size());
    for (Index i = 0; i < std::ssize(intervals); ++i) {
      const Interval& each = intervals[i];
      for (Index n = 0; n < kNodeCount; ++n) {
        x_[i * kNodeCount + n] = x_of(parts_[each.part], each.begin + kNodes[n] * each.width);
      }
    }
    profile_.point_values(x_, values_.rows());
    for (Index i = 0; i < std::ssize(intervals); ++i) {
      const auto [p, begin, width, error_before] = intervals[i];
      double worst = 0;
      Index roughest = 0;
      for (Index k = 0; k < fields_; ++k) {
        const double* values = values_[k] + i * kNodeCount;
        const double error = error_of(values);
        const double scale = std::max(scales_[k], std::abs(values[3]));
        if (error <= precision_ * scale || width * error <= kInvisibleError * scale) continue;
        const double relative =
            std::isfinite(error) ? std::min(error / scale, kErrorCap) : HUGE_VAL;
        if (relative > worst) std::tie(worst, roughest) = std::pair(relative, k);
      }
      Part& part = parts_[p];
      if (worst > 0 && !std::isinf(part.error)) {
        // Where few parts are crowded, the cause may be cancellation near a singular point.
        const bool is_odd = std::isinf(worst) || width < kSuspectWidth * width_ ||
                            (part.noise > 0 && breadth_ == kFullBreadth);
        if (is_odd) part.suspect = roughest;
      }
      if (worst > part.noise && std::isfinite(worst) && width > kFinestInterval) {
        halves.insert(halves.end(),
                      {{p, begin, width / 2, worst}, {p, begin + width / 2, width / 2, worst}});
        continue;
      }
      if (worst > 0) part.error += worst * width / width_;
      const Index cell = p / per_cell_;
      for (Index k = 0; k < fields_; ++k) {
        const double* values = values_[k] + i * kNodeCount;
        const double share = width * (values[3] + excess(values, kKronrod));
        cell_sums_[cell * fields_ + k] += share;
        part_sums_[p * fields_ + k] += share;
      }
    }
  }

  /// Raises the noise level of each crowded part, so that only what stands out, such as a jump, is
  /// refined. This bounds the work on rounding errors, and on endless oscillations.
  void limit_breadth(const std::vector<Interval>& open) {
    constexpr double kNoiseOverMedian = 64;  // An error stands out at this many medians.
    for (auto first = open.begin(); first != open.end();) {
      const auto end = std::find_if(first, open.end(),
                                    [&](const Interval& each) { return each.part != first->part; });
      if (end - first > breadth_) {
        std::vector<double> errors;
        for (auto each = first; each != end; ++each) errors.push_back(each->error_before);
        const auto median = errors.begin() + std::ssize(errors) / 2;
        std::ranges::nth_element(errors, median);
        parts_[first->part].noise = kNoiseOverMedian * *median;
      }
      first = end;
    }
  }

  void redo_if_singular(Index p, Index field) {
    Part& part = parts_[p];
    const SingularPoints points(profile_, fields_, grid_);
    const double from = x_of(part, part.begin);
    const double to = x_of(part, part.begin + width_);
    const auto found = points.find(from, to, field, scales_[field]);
    if (!found) return;
    const double point = *found < from + points.blur() ? from
                         : *found > to - points.blur() ? to
                                                       : *found;
    long double* sums = &part_sums_[p * fields_];
    std::fill_n(sums, fields_, 0);
    part.error = 0;
    for (const double end : {from, to}) {
      if (end == point) continue;
      const double share = std::abs(end - point) / (to - from);
      const std::vector<OneSide> sides = points.beside(point, end - point);
      for (Index k = 0; k < fields_; ++k) {
        sums[k] += width_ * share * sides[k].mean;
        if (!std::isfinite(sides[k].mean)) {
          part.error = HUGE_VAL;
        } else if (sides[k].error > 0) {
          part.error += share * sides[k].error / std::max(scales_[k], std::abs(sides[k].mean));
        }
      }
    }
    const Index cell = p / per_cell_;
    const Range siblings =
        overlap({cell * per_cell_, (cell + 1) * per_cell_}, {0, std::ssize(parts_)});
    for (Index k = 0; k < fields_; ++k) {
      long double& sum = cell_sums_[cell * fields_ + k];
      sum = 0;
      for (Index q = siblings.begin; q < siblings.end; ++q) sum += part_sums_[q * fields_ + k];
    }
  }

  const Profile& profile_;
  Grid grid_;
  Index fields_;
  double precision_;
  Index breadth_;
  Index per_cell_;
  double width_;
  RowBuffer values_;
  std::vector<double> scales_;
  std::vector<double> x_;
  std::vector<Part> parts_;
  std::vector<long double> part_sums_;
  std::vector<long double> cell_sums_;
};

class GivenPoints final : public PointProfile {
 public:
  GivenPoints(int fields, PointValues values, double precision)
      : PointProfile(fields, precision), values_(std::move(values)) {}

  void point_values(std::span<const double> x, Rows out) const override { values_(x, out); }

 private:
  PointValues values_;
};

}  // namespace

ProfilePtr point_profile(int fields, PointValues values, double precision) {
  return std::make_shared<GivenPoints>(fields, std::move(values), precision);
}

Index PointProfile::breadth_for(const Grid& grid) const {
  const auto ends_and_cells = [](const Grid& of) { return std::tie(of.left, of.right, of.cells); };
  if (!known_breadth_ || ends_and_cells(known_breadth_->first) != ends_and_cells(grid)) {
    // If more than a few sampled parts are crowded, all share a fixed budget, to bound the work.
    constexpr Index kFewCrowded = 4;
    constexpr Index kIntervalBudget = Index{1} << 19;
    constexpr Index kLeastBreadth = 8;
    const Index narrow =
        std::max(kLeastBreadth, kIntervalBudget / (grid.cells * parts_per_cell(grid)));
    Integrator integrator(*this, fields_, precision_, grid, narrow);
    const auto crowded = std::ranges::count_if(
        integrator.sample(0, 1), [](const Integrator::Part& part) { return part.noise > 0; });
    known_breadth_ = {grid, crowded > kFewCrowded ? narrow : kFullBreadth};
  }
  return known_breadth_->second;
}

void PointProfile::cell_averages(const Grid& grid, Range cells, Rows out) const {
  Integrator integrator(*this, fields_, precision_, grid, breadth_for(grid));
  for_each_piece(cells, kBatchCells, [&](Range batch) {
    integrator.average(batch, out.from_cell(batch.begin - cells.begin));
  });
}

std::vector<std::string> PointProfile::warnings(const Grid& grid) const {
  constexpr Index kTurns = 32;
  constexpr double kUnresolvedError = 1e-5;  // A larger relative error gets a warning.
  Integrator integrator(*this, fields_, precision_, grid, breadth_for(grid));
  for (Index turn = 0; turn < kTurns; ++turn) {
    for (const Integrator::Part& part : integrator.sample(turn, kTurns)) {
      const double x = integrator.x_of(part, part.begin);
      if (std::isinf(part.error)) {
        refuse("the initial data have no integral near x = ", rounded_text(x, 4),
               "; every field's cell averages must be finite");
      }
      if (part.error > kUnresolvedError) {
        return {concat("the initial data are not resolved near x = ", x,
                       ": they vary too fast within a cell for its average to be accurate; check "
                       "the formula, or use more cells")};
      }
    }
  }
  return {};
}

}  // namespace aprelax
