#pragma once

#include <array>

#include "aprelax/model.hpp"

namespace aprelax::test {

/// Two Jin-Xin systems whose relaxed fields pull on each other, nonlinearly.
struct CoupledModel {
  template <class T>
  using State = std::array<T, 4>;

  static constexpr const char* kName = "coupled";
  static constexpr State<const char*> kFields{"p", "q", "fp", "fq"};
  static constexpr int kRelaxedFields = 2;
  static constexpr State<int> kMirrorSigns{+1, +1, -1, -1};
  static constexpr State<int> kDirections{+1, -1, +1, -1};

  [[nodiscard]] static State<double> speeds() { return {1, -1, 1, -1}; }

  template <class T>
  static State<T> to_characteristic(const State<T>& u) {
    return {u[0] + u[2], u[0] - u[2], u[1] + u[3], u[1] - u[3]};
  }
  template <class T>
  static State<T> to_fields(const State<T>& f) {
    return {0.5 * (f[0] + f[1]), 0.5 * (f[2] + f[3]), 0.5 * (f[0] - f[1]), 0.5 * (f[2] - f[3])};
  }
  template <class T>
  static std::array<T, 2> equilibrium(const State<T>& u) {
    return {0.5 * u[1], 0.25 * u[0] * u[0]};
  }
  template <class T>
  static std::array<T, 2> source(const State<T>& u) {
    const T first = u[2] - equilibrium(u)[0];
    const T second = u[3] - equilibrium(u)[1];
    return {2.0 * first + second + first * first * first, 3.0 * second - 0.5 * first};
  }
};

}  // namespace aprelax::test
