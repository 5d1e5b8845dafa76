#pragma once

#include <optional>

#include "profiles/profile.hpp"

namespace aprelax {

/// Describes a field on one side of a singular point.
struct OneSide {
  /// The mean is not finite if the integral does not exist.
  double mean = 0;
  double error = 0;  // It is an estimate for the mean.
  /// The limit is set only if the field stays bounded.
  std::optional<double> limit;
};

class SingularPoints {
 public:
  SingularPoints(const Profile& profile, Index fields, const Grid& grid);

  /// Points closer than this cannot be told apart in the rounding of x.
  [[nodiscard]] double blur() const { return kBlurSpacings * spacing_; }

  /// Returns the singular point between `from` and `to`, if any. It is sought where `field` is
  /// roughest, and must stand out against `scale`.
  [[nodiscard]] std::optional<double> find(double from, double to, Index field, double scale) const;

  /// Describes each field between `point` and `point + width`, without evaluating it at `point`.
  [[nodiscard]] std::vector<OneSide> beside(double point, double width) const;

 private:
  static constexpr double kBlurSpacings = 64;  // It leaves a margin over one rounding of x.

  [[nodiscard]] RowBuffer values_at(std::span<const double> x) const;
  [[nodiscard]] double roughest_point(double from, double to, Index field) const;

  const Profile& profile_;
  Index fields_;
  /// This bounds the distance between neighbouring doubles in the domain.
  double spacing_;
};

/// Returns the profile with its limits as its values at singular points. Where a field is unbounded
/// but integrable, the value is its mean beside the point, which no cell's average exceeds.
ProfilePtr with_limits_at_singular_points(const ProfilePtr& profile, int fields, const Grid& grid);

}  // namespace aprelax
