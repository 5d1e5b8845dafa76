#pragma once

#include <array>
#include <complex>
#include <numbers>

#include "families/jinxin/equations.hpp"
#include "harness/files.hpp"

namespace aprelax::test {

/// Jin-Xin with A = u / 2 and R = v - A, as a model header.
struct LinearJinXin : JinXinTransport {
  using JinXinTransport::JinXinTransport;

  template <class T>
  static std::array<T, 1> equilibrium(const State<T>& fields) {
    return {0.5 * fields[0]};
  }
  template <class T>
  static std::array<T, 1> source(const State<T>& fields) {
    return {fields[1] - 0.5 * fields[0]};
  }
};

/// Its exact cell averages on (0, 1) for a = 1, from u = Im(e^(ikx)), v = Im(v0 e^(ikx)), k = 2 pi.
/// The mode obeys q' = M q, and e^(tM) = (e^(t l1) (M - l2) - e^(t l2) (M - l1)) / (l1 - l2).
inline Fields linear_jinxin_solution(std::size_t cells, double eps, double time,
                                     std::complex<double> v0 = 0) {
  using Complex = std::complex<double>;
  const Complex ik(0, 2 * std::numbers::pi);
  std::array<Complex, 2> q{1, time == 0 ? v0 : 0.5};
  if (eps == 0) {
    for (Complex& value : q) value *= std::exp(-0.5 * ik * time);
  } else {
    const Complex determinant = ik * (0.5 / eps - ik);
    const Complex l1 = (-1 / eps - std::sqrt(1 / (eps * eps) - 4.0 * determinant)) / 2.0;
    const Complex l2 = determinant / l1;
    const std::array<Complex, 2> q0{1, v0};
    const std::array<Complex, 2> rate{-ik * v0, -ik - (v0 - 0.5) / eps};
    for (std::size_t k = 0; k < 2; ++k) {
      q[k] = (std::exp(time * l1) * (rate[k] - l2 * q0[k]) -
              std::exp(time * l2) * (rate[k] - l1 * q0[k])) /
             (l1 - l2);
    }
  }
  const double dx = 1 / static_cast<double>(cells);
  const double mean = std::sin(ik.imag() * dx / 2) / (ik.imag() * dx / 2);
  Fields fields(2);
  for (std::size_t c = 0; c < cells; ++c) {
    const Complex wave = mean * std::exp(ik * (static_cast<double>(c) + 0.5) * dx);
    for (std::size_t k = 0; k < 2; ++k) fields[k].push_back((q[k] * wave).imag());
  }
  return fields;
}

}  // namespace aprelax::test
