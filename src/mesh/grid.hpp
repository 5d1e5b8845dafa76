#pragma once

#include <string>
#include <vector>

#include "support/index.hpp"

namespace aprelax {

/// Divides the interval (left, right) into equal cells.
struct Grid {
  double left = 0;
  double right = 1;
  Index cells = 100;

  [[nodiscard]] double length() const { return right - left; }
  [[nodiscard]] double dx() const { return length() / static_cast<double>(cells); }
  [[nodiscard]] double centre(Index cell) const {
    return left + (static_cast<double>(cell) + 0.5) * dx();
  }
  /// Returns where x lies, counted in cells from the left end.
  [[nodiscard]] double position_of(double x) const {
    return (x - left) / length() * static_cast<double>(cells);
  }
};

enum class Boundary { periodic, outflow, wall, fixed, inflow };

// A switch over the kinds has no default, so that the compiler names each that lacks a new kind.
constexpr std::string_view name_of(Boundary boundary) {
  switch (boundary) {
    case Boundary::periodic:
      return "periodic";
    case Boundary::outflow:
      return "outflow";
    case Boundary::wall:
      return "wall";
    case Boundary::fixed:
      return "fixed";
    case Boundary::inflow:
      return "inflow";
  }
  return "";
}

/// Returns the names in the order of the enum.
inline std::vector<std::string> boundary_names() {
  std::vector<std::string> names;
  while (!name_of(Boundary(names.size())).empty())
    names.emplace_back(name_of(Boundary(names.size())));
  return names;
}

/// Returns whether waves leave there, and the data at that end stay as they are until one arrives.
constexpr bool is_open(Boundary boundary) {
  switch (boundary) {
    case Boundary::outflow:
    case Boundary::fixed:
      return true;
    case Boundary::periodic:
    case Boundary::wall:
    case Boundary::inflow:
      break;
  }
  return false;
}

/// Either both ends are periodic or neither is.
struct Boundaries {
  Boundary left = Boundary::periodic;
  Boundary right = Boundary::periodic;

  [[nodiscard]] bool periodic() const { return left == Boundary::periodic; }
  [[nodiscard]] bool has_wall() const { return left == Boundary::wall || right == Boundary::wall; }
};

}  // namespace aprelax
