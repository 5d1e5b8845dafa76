#pragma once

#include <array>

#include "aprelax/model.hpp"

namespace aprelax::test {

/// An ideal gas with gamma = 1.4: a nonlinear flux, two positive quantities and no relaxation.
struct EulerModel {
  template <class T>
  using State = std::array<T, 3>;

  static constexpr const char* kName = "euler";
  static constexpr State<const char*> kFields{"rho", "m", "E"};
  static constexpr State<int> kMirrorSigns{+1, -1, +1};
  static constexpr std::array kPositives{"rho", "p"};

  template <class T>
  static std::array<T, 2> positives(const State<T>& u) {
    return {u[0], 0.4 * (u[2] - 0.5 * u[1] * u[1] / u[0])};
  }
  template <class T>
  static State<T> flux(const State<T>& u) {
    const T velocity = u[1] / u[0];
    const T pressure = positives(u)[1];
    return {u[1], u[1] * velocity + pressure, (u[2] + pressure) * velocity};
  }
};

/// Shallow water whose discharge relaxes to h^2 / 2, with speeds of its own.
struct RiverModel {
  template <class T>
  using State = std::array<T, 2>;

  static constexpr const char* kName = "river";
  static constexpr State<const char*> kFields{"h", "q"};
  static constexpr int kRelaxedFields = 1;
  static constexpr int kPositiveField = 0;
  static constexpr State<int> kMirrorSigns{+1, -1};

  template <class T>
  static State<T> flux(const State<T>& u) {
    return {u[1], u[0] + 0.5 * u[0] * u[0]};
  }
  template <class T>
  static std::array<T, 2> wave_speeds(const State<T>& u) {
    return {-sqrt(1.0 + u[0]), sqrt(1.0 + u[0])};
  }
  template <class T>
  static std::array<T, 1> equilibrium(const State<T>& u) {
    return {0.5 * u[0] * u[0]};
  }
  template <class T>
  static std::array<T, 1> source(const State<T>& u) {
    return {u[1] - equilibrium(u)[0]};
  }
};

/// Shallow water over a bed, with a drag that varies along it.
struct BedModel {
  template <class T>
  using State = std::array<T, 2>;

  static constexpr const char* kName = "bed";
  static constexpr State<const char*> kFields{"h", "q"};
  static constexpr int kRelaxedFields = 1;
  static constexpr int kPositiveField = 0;
  static constexpr State<int> kMirrorSigns{+1, -1};

  template <class T>
  static State<T> flux(const State<T>& u) {
    return {u[1], u[1] * u[1] / u[0] + 9.81 * u[0] * u[0] / 2};
  }
  template <class T>
  static State<T> products(const State<T>& u, T x) {
    return {0, -9.81 * u[0] * dx(0.3 * sin(x))};
  }
  template <class T>
  static std::array<T, 1> equilibrium(const State<T>& /*u*/) {
    return {0};
  }
  template <class T>
  static std::array<T, 1> source(const State<T>& u, T x) {
    return {exp(x) * u[1]};
  }
};

}  // namespace aprelax::test
