// The discrete-velocity gas of Broadwell (1964), in one dimension:
//   rho_t + m_x = 0,  m_t + z_x = 0,  z_t + m_x = -R / eps,  R = rho z - (rho^2 + m^2) / 2.
#pragma once

#include <array>

#include "aprelax/model.hpp"

namespace aprelax {

struct Broadwell {
  template <class T>
  using State = std::array<T, 3>;

  static constexpr const char* kName = "broadwell";
  static constexpr State<const char*> kFields{"rho", "m", "z"};
  static constexpr int kRelaxedFields = 1;
  static constexpr State<int> kMirrorSigns{+1, -1, +1};
  static constexpr int kPositiveField = 0;
  /// The characteristic variables are f+, f- and f0.
  static constexpr State<int> kDirections{+1, -1, 0};

  [[nodiscard]] static State<double> speeds() { return {+1, -1, 0}; }

  template <class T>
  static State<T> to_characteristic(const State<T>& fields) {
    const auto& [rho, m, z] = fields;
    return {0.5 * (z + m), 0.5 * (z - m), 0.5 * (rho - z)};
  }

  template <class T>
  static State<T> to_fields(const State<T>& f) {
    const auto& [plus, minus, rest] = f;
    return {mul_add(T(2.0), rest, plus + minus), plus - minus, plus + minus};
  }

  /// A = (rho + m^2 / rho) / 2
  template <class T>
  static std::array<T, 1> equilibrium(const State<T>& fields) {
    const auto& [rho, m, z] = fields;
    return {0.5 * (rho + m * m / rho)};
  }

  template <class T>
  static std::array<T, 1> source(const State<T>& fields) {
    const auto& [rho, m, z] = fields;
    return {rho * z - 0.5 * (rho * rho + m * m)};
  }

  /// R = 2 (f+ f- - f0^2), which is exactly 0 in a beam.
  template <class T>
  static std::array<T, 1> source_of_characteristic(const State<T>& f) {
    return {2.0 * mul_sub(f[0], f[1], f[2] * f[2])};
  }

  /// R = rho (z - A)
  template <class T>
  static T rate(const State<T>& fields) {
    return fields[0];
  }

  /// z <- z - deviation_weight (z - A) - source_weight R, in few operations:
  /// R = 2 (f+ f- - f0^2) and z - A = R / rho.
  template <bool kWithSource, class T>
  static void relax(State<T>& f, const T& deviation_weight, const T& source_weight) {
    T weight = deviation_weight / to_fields(f)[0];
    if constexpr (kWithSource) weight = weight + source_weight;
    auto& [plus, minus, rest] = f;
    const T collisions = weight * mul_sub(plus, minus, rest * rest);
    f = {plus - collisions, minus - collisions, rest + collisions};
  }
};

}  // namespace aprelax
