#include "data/quadrature.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace aprelax {
namespace {

// The 7-point Kronrod extension of the 4-point Lobatto rule, on (0, 1). Its nodes include both
// ends, so a jump anywhere in an interval makes the two rules disagree.
constexpr Index kNodeCount = 7;
constexpr double kOuter = 0.40824829046386301637;  // sqrt(2/3) / 2
constexpr double kInner = 0.22360679774997896964;  // sqrt(1/5) / 2
constexpr std::array kNodes{0.0, 0.5 - kOuter, 0.5 - kInner, 0.5, 0.5 + kInner, 0.5 + kOuter, 1.0};
constexpr std::array kKronrod{11.0 / 420,  36.0 / 245, 125.0 / 588, 8.0 / 35,
                              125.0 / 588, 36.0 / 245, 11.0 / 420};
constexpr std::array kLobatto{1.0 / 12, 0.0, 5.0 / 12, 0.0, 5.0 / 12, 0.0, 1.0 / 12};

/// A coarse mesh starts from this many intervals in all, so as not to miss a narrow feature.
constexpr Index kFewestIntervals = 4096;
/// Bounds the work on noise, or on a function that oscillates without end.
constexpr Index kMostSplitsPerInterval = 2000;

/// Averages over a batch of cells. What happens in a cell does not depend on the others.
class Integrator {
 public:
  Integrator(const Profile& profile, int fields, const Grid& grid)
      : profile_(profile), grid_(grid), values_(fields, kNodeCount * kBatchCells), scales_(fields) {
    constexpr int kProbes = 37;
    for (int i = 0; i < kProbes; ++i) x_.push_back(grid.left + grid.length() * (i + 0.5) / kProbes);
    profile_.point_values(x_, values_.rows());
    for (int k = 0; k < fields; ++k) {
      for (int i = 0; i < kProbes; ++i) scales_[k] = std::max(scales_[k], std::abs(values_[k][i]));
    }
    // A field that is 0 but for the rounding of the others must not count as rough.
    const double floor = std::ranges::max(scales_) / 16;
    for (double& scale : scales_) scale = std::max(scale, floor);
    while (parts_ * grid.cells < kFewestIntervals) parts_ *= 2;
  }

  void average(Range cells, Rows out) {
    std::vector<Interval> open;
    const double width = 1 / static_cast<double>(parts_);
    for (Index c = 0; c < cells.size(); ++c) {
      for (Index p = 0; p < parts_; ++p) open.push_back({c, static_cast<double>(p) * width, width});
    }
    splits_.assign(cells.size(), 0);
    sums_.assign(cells.size() * scales_.size(), 0);
    while (!open.empty()) {
      std::vector<Interval> halves;
      for_each_piece({0, std::ssize(open)}, kBatchCells, [&](Range piece) {
        settle(std::span(open).subspan(piece.begin, piece.size()), cells.begin, halves);
      });
      open = std::move(halves);
    }
    for (Index k = 0; k < std::ssize(scales_); ++k) {
      for (Index c = 0; c < cells.size(); ++c) out[k][c] = static_cast<double>(sum(c, k));
    }
  }

 private:
  /// A part of a cell, in units of its width.
  struct Interval {
    Index cell;
    double begin;
    double width;
  };

  long double& sum(Index cell, Index field) { return sums_[cell * std::ssize(scales_) + field]; }

  /// Relative to the middle value, which makes a constant exact.
  static double excess(const double* values, const std::array<double, kNodeCount>& weights) {
    double total = 0;
    for (Index n = 0; n < kNodeCount; ++n) total += weights[n] * (values[n] - values[3]);
    return total;
  }

  /// Adds each interval to its cell, or else its two halves to `halves`.
  void settle(std::span<const Interval> intervals, Index first_cell,
              std::vector<Interval>& halves) {
    x_.clear();
    const double dx = grid_.dx();
    for (const auto& [cell, begin, width] : intervals) {
      const double face = grid_.left + static_cast<double>(first_cell + cell) * dx;
      for (const double node : kNodes) {
        x_.push_back(std::min(face + (begin + node * width) * dx, grid_.right));
      }
    }
    profile_.point_values(x_, values_.rows());
    for (Index i = 0; i < std::ssize(intervals); ++i) {
      const auto [cell, begin, width] = intervals[i];
      bool rough = false;
      for (Index k = 0; k < std::ssize(scales_); ++k) {
        const double* values = values_[k] + i * kNodeCount;
        const double error = std::abs(excess(values, kKronrod) - excess(values, kLobatto));
        const double scale = std::max(scales_[k], std::abs(values[3]));
        rough = rough || (error > 1e-14 * scale && width * error > 1e-17 * scale);
      }
      if (rough && width > 0x1p-56 && ++splits_[cell] < kMostSplitsPerInterval * parts_) {
        halves.insert(halves.end(),
                      {{cell, begin, width / 2}, {cell, begin + width / 2, width / 2}});
        continue;
      }
      for (Index k = 0; k < std::ssize(scales_); ++k) {
        const double* values = values_[k] + i * kNodeCount;
        sum(cell, k) += width * (values[3] + excess(values, kKronrod));
      }
    }
  }

  const Profile& profile_;
  Grid grid_;
  RowBuffer values_;
  /// The size of each field, against which errors count.
  std::vector<double> scales_;
  Index parts_ = 1;
  std::vector<double> x_;
  std::vector<Index> splits_;
  std::vector<long double> sums_;
};

}  // namespace

void PointProfile::cell_averages(const Grid& grid, Range cells, Rows out) const {
  Integrator integrator(*this, fields_, grid);
  for_each_piece(cells, kBatchCells, [&](Range batch) {
    integrator.average(batch, out.from_cell(batch.begin - cells.begin));
  });
}

}  // namespace aprelax
