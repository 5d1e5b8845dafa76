#pragma once

#include <optional>
#include <string>

#include "profiles/profile.hpp"

namespace aprelax {

/// A profile that knows only its point values. Its cell averages come from adaptive quadrature:
/// right to round-off where it is smooth, with a jump located by bisection, and extrapolated
/// towards a singular point. Where the integral does not exist they are not finite.
class PointProfile : public Profile {
 public:
  /// The point values are smooth to this `precision`, relative to their size.
  explicit PointProfile(int fields, double precision = 1e-14)
      : fields_(fields), precision_(precision) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const final;
  /// If the quadrature cannot follow the values in a sample of the cells. Refuses data that have
  /// no integral there.
  [[nodiscard]] std::vector<std::string> warnings(const Grid& grid) const final;

 private:
  /// How many intervals the quadrature may have open in one part of a cell of this mesh.
  [[nodiscard]] Index breadth_for(const Grid& grid) const;

  int fields_;
  double precision_;
  mutable std::optional<std::pair<Grid, Index>> known_breadth_;
};

}  // namespace aprelax
