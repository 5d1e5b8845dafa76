#pragma once

#include <array>

#include "harness/files.hpp"

// The BGK equation in plain scalar code, which shares nothing with the solver.
namespace aprelax::test {

struct PlainBgk {
  int count;
  double vmax;
  int dimensions;

  using Moments = std::array<double, 3>;
  /// f at each velocity, and in three dimensions then the transverse energy.
  using Values = std::vector<double>;

  [[nodiscard]] double dv() const { return 2 * vmax / count; }
  [[nodiscard]] double v(std::size_t row) const {
    return (static_cast<double>(row % count) + 0.5) * dv() - vmax;
  }
  [[nodiscard]] Moments moments(const Values& f) const;
  /// By Newton's method on exp(a + b v + c v^2), in extended precision.
  [[nodiscard]] Values maxwellian(const Moments& wanted) const;
  [[nodiscard]] Values maxwellian(double rho, double u, double temperature) const {
    return maxwellian({rho, rho * u, rho * (u * u + dimensions * temperature) / 2});
  }
};

}  // namespace aprelax::test
