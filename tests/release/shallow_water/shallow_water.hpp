#pragma once

#include <aprelax/model.hpp>
#include <array>

/// Jin-Xin relaxation of the shallow-water equations, for depth h and discharge q:
///
///   h_t + fh_x = 0,   fh_t + c^2 h_x = -(fh - q) / eps,
///   q_t + fq_x = 0,   fq_t + c^2 q_x = -(fq - q^2 / h - g h^2 / 2) / eps.
struct ShallowWater {
  double gravity = 1;
  /// c, which must exceed |q / h| + sqrt(g h).
  double speed = 2;

  template <class T>
  using State = std::array<T, 4>;

  static constexpr const char* kName = "shallow_water";
  static constexpr State<const char*> kFields{"h", "q", "fh", "fq"};
  static constexpr int kRelaxedFields = 2;
  static constexpr int kPositiveField = 0;
  static constexpr State<int> kMirrorSigns{+1, -1, -1, +1};
  static constexpr State<int> kDirections{+1, -1, +1, -1};

  [[nodiscard]] State<double> speeds() const { return {speed, -speed, speed, -speed}; }

  template <class T>
  [[nodiscard]] State<T> to_characteristic(const State<T>& fields) const {
    const auto& [h, q, fh, fq] = fields;
    return {speed * h + fh, speed * h - fh, speed * q + fq, speed * q - fq};
  }

  template <class T>
  [[nodiscard]] State<T> to_fields(const State<T>& f) const {
    const double scale = 0.5 / speed;
    return {scale * (f[0] + f[1]), scale * (f[2] + f[3]), 0.5 * (f[0] - f[1]), 0.5 * (f[2] - f[3])};
  }

  template <class T>
  [[nodiscard]] std::array<T, 2> equilibrium(const State<T>& fields) const {
    const auto& [h, q, fh, fq] = fields;
    return {q, q * q / h + 0.5 * gravity * h * h};
  }

  template <class T>
  [[nodiscard]] std::array<T, 2> source(const State<T>& fields) const {
    const auto flux = equilibrium(fields);
    return {fields[2] - flux[0], fields[3] - flux[1]};
  }
};
