#pragma once

#include <array>
#include <string_view>

#include "support/index.hpp"

namespace aprelax {

/// A uniform mesh of (left, right).
struct Grid {
  double left = 0;
  double right = 1;
  Index cells = 100;

  [[nodiscard]] double length() const { return right - left; }
  [[nodiscard]] double dx() const { return length() / static_cast<double>(cells); }
  [[nodiscard]] double centre(Index cell) const {
    return left + (static_cast<double>(cell) + 0.5) * dx();
  }
  /// Where x lies, counted in cells from the left end.
  [[nodiscard]] double position_of(double x) const {
    return (x - left) / length() * static_cast<double>(cells);
  }
};

enum class Boundary { periodic, outflow, wall, fixed };

inline constexpr std::array<std::string_view, 4> kBoundaryNames{"periodic", "outflow", "wall",
                                                                "fixed"};

constexpr std::string_view name_of(Boundary boundary) {
  return kBoundaryNames[static_cast<std::size_t>(boundary)];
}

/// Either both ends are periodic or neither is.
struct Boundaries {
  Boundary left = Boundary::periodic;
  Boundary right = Boundary::periodic;

  [[nodiscard]] bool periodic() const { return left == Boundary::periodic; }
};

}  // namespace aprelax
