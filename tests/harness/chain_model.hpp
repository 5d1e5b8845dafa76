#pragma once

#include <array>
#include <numbers>

#include "aprelax/model.hpp"

namespace aprelax::test {

/// Six fields: the Jin-Xin relaxation, with a = 1, of u_t + B u_x = 0 for three fields in a chain.
/// B has the eigenvalues 0 and +-`limit_speed`, the last for u = (1, sqrt 2, 1).
struct ChainModel {
  double limit_speed = 0.5;
  /// A jump of R at the equilibrium, which leaves the implicit equation without a solution.
  double friction = 0;
  /// Anything but 1/2 makes the two maps disagree.
  double half = 0.5;

  template <class T>
  using State = std::array<T, 6>;

  static constexpr const char* kName = "chain";
  static constexpr State<const char*> kFields{"p", "q", "r", "fp", "fq", "fr"};
  static constexpr int kRelaxedFields = 3;
  static constexpr State<int> kMirrorSigns{+1, +1, +1, -1, -1, -1};
  static constexpr State<int> kDirections{+1, +1, +1, -1, -1, -1};

  [[nodiscard]] static State<double> speeds() { return {1, 1, 1, -1, -1, -1}; }

  template <class T>
  static State<T> to_characteristic(const State<T>& u) {
    return {u[0] + u[3], u[1] + u[4], u[2] + u[5], u[0] - u[3], u[1] - u[4], u[2] - u[5]};
  }
  template <class T>
  [[nodiscard]] State<T> to_fields(const State<T>& f) const {
    return {half * (f[0] + f[3]), half * (f[1] + f[4]), half * (f[2] + f[5]),
            half * (f[0] - f[3]), half * (f[1] - f[4]), half * (f[2] - f[5])};
  }
  template <class T>
  [[nodiscard]] std::array<T, 3> equilibrium(const State<T>& u) const {
    const double link = limit_speed / std::numbers::sqrt2;
    return {link * u[1], link * (u[0] + u[2]), link * u[1]};
  }
  template <class T>
  [[nodiscard]] std::array<T, 3> source(const State<T>& u) const {
    const std::array<T, 3> goal = equilibrium(u);
    const T first = u[3] - goal[0];
    const T drag =
        if_less(first, T(0.0), T(-friction), if_less(T(0.0), first, T(friction), T(0.0)));
    return {first + drag, u[4] - goal[1], u[5] - goal[2]};
  }
};

}  // namespace aprelax::test
