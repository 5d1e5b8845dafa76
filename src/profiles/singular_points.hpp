#pragma once

#include <optional>

#include "profiles/profile.hpp"

// Points at which a profile has no value, as sin(x)/x at 0, or no bound, as log(x).
namespace aprelax {

/// What a field does on one side of such a point.
struct OneSide {
  /// Over the side. It is not finite if the integral does not exist.
  double mean = 0;
  /// An estimate of the mean's error.
  double error = 0;
  /// At the point, if the field stays bounded.
  std::optional<double> limit;
};

class SingularPoints {
 public:
  SingularPoints(const Profile& profile, Index fields, const Grid& grid);

  /// Points closer than this cannot be told apart in the rounding of x.
  [[nodiscard]] double blur() const { return 64 * spacing_; }

  /// The singular point between `from` and `to`, if any. It is looked for where `field` is
  /// roughest, and must stand out against `scale`.
  [[nodiscard]] std::optional<double> find(double from, double to, Index field, double scale) const;

  /// Each field between `point` and `point + width`, without the value at `point`.
  [[nodiscard]] std::vector<OneSide> beside(double point, double width) const;

 private:
  [[nodiscard]] RowBuffer values_at(std::span<const double> x) const;
  [[nodiscard]] double roughest_point(double from, double to, Index field) const;

  const Profile& profile_;
  Index fields_;
  /// Of doubles in the domain.
  double spacing_;
};

/// The same profile, whose point values at singular points are their limits. Where a field is
/// unbounded but integrable, they are its mean beside the point, which no cell's average exceeds.
ProfilePtr with_singular_points_mended(ProfilePtr profile, int fields, const Grid& grid);

}  // namespace aprelax
