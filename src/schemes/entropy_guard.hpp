#pragma once

#include <cmath>
#include <vector>

#include "equations/model.hpp"

namespace aprelax {

struct Inflection {
  /// An interval that holds it.
  Extrema place;
  /// The slope of the flux, which has an extremum there.
  double speed = 0;
};

/// Where the flux of the limit equation changes between convex and concave, for a model with one
/// conserved quantity u.
struct Inflections {
  /// Of u in the data.
  Extrema range;
  /// In and near that range.
  std::vector<Inflection> places{};
};

Inflections find_inflections(const Model& model, Extrema range);

/// Where the flux is not convex, a sharp limiter holds on to shocks that break the entropy
/// condition. It does so from the shock's tail, far from the inflection, so this marks every cell
/// in which u is rough, unless u is within a convex part that holds all the data.
class EntropyGuard {
 public:
  static constexpr Index kRadius = 2;

  EntropyGuard(const ModelTraits& model, const Inflections& inflections, Index mesh_cells);

  [[nodiscard]] bool is_needed() const {
    return std::isfinite(convex_.min) || std::isfinite(convex_.max) || convex_.min > convex_.max;
  }

  /// The caution of these cells and of their two neighbours, in the first of two rows of `work`, or
  /// null if it would be 0 throughout.
  [[nodiscard]] const double* caution(Rows f, Index cells, Rows work) const;

 private:
  Matrix to_conserved_;
  Extrema convex_{-HUGE_VAL, HUGE_VAL};
  double floor_ = 0;
};

}  // namespace aprelax
