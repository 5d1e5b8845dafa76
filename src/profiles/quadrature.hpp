#pragma once

#include <optional>
#include <string>

#include "profiles/profile.hpp"

namespace aprelax {

/// Derives cell averages from point values. They are accurate to round-off for smooth data and at
/// jumps, are extrapolated at a singular point, and are not finite where no integral exists.
class PointProfile : public Profile {
 public:
  static constexpr double kFormulaPrecision = 1e-14;  // It allows for some tens of roundings.

  /// The point values are smooth to this `precision`, relative to their size.
  explicit PointProfile(int fields, double precision = kFormulaPrecision)
      : fields_(fields), precision_(precision) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const final;
  /// Warns if a sample of the cells is not resolved, and refuses data that have no integral there.
  [[nodiscard]] std::vector<std::string> warnings(const Grid& grid) const final;

 private:
  /// Returns how many intervals the quadrature may have open in one part of a cell of this mesh.
  [[nodiscard]] Index breadth_for(const Grid& grid) const;

  int fields_;
  double precision_;
  mutable std::optional<std::pair<Grid, Index>> known_breadth_;
};

/// Returns the PointProfile that has these values.
ProfilePtr point_profile(int fields, PointValues values,
                         double precision = PointProfile::kFormulaPrecision);

}  // namespace aprelax
