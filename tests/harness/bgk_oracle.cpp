#include "harness/bgk_oracle.hpp"

#include <cmath>
#include <numbers>
#include <stdexcept>
#include <utility>

namespace aprelax::test {
namespace {

using Triple = std::array<long double, 3>;

long double triple_product(const Triple& a, const Triple& b, const Triple& c) {
  return a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0]) +
         a[2] * (b[0] * c[1] - b[1] * c[0]);
}

}  // namespace

PlainBgk::Moments PlainBgk::moments(const Values& f) const {
  Moments sums{};
  for (std::size_t k = 0; k < f.size(); ++k) {
    const bool is_first = k < static_cast<std::size_t>(count);
    sums[0] += is_first ? dv() * f[k] : 0;
    sums[1] += is_first ? dv() * v(k) * f[k] : 0;
    sums[2] += dv() * (is_first ? v(k) * v(k) / 2 : 1) * f[k];
  }
  return sums;
}

PlainBgk::Values PlainBgk::maxwellian(const Moments& wanted) const {
  const long double u = wanted[1] / wanted[0];
  const long double spread = 2 * wanted[2] / wanted[0] - u * u;
  const long double temperature = spread / dimensions;
  Triple exponent{std::log(wanted[0] / std::sqrt(2 * std::numbers::pi * temperature)), 0,
                  -0.5 / temperature};
  Values f(dimensions == 1 ? count : 2 * count);
  for (int round = 0; round < 100; ++round) {
    const long double across = dimensions == 1 ? 0 : -0.5 / exponent[2];
    std::array<long double, 5> sums{};
    for (int k = 0; k < count; ++k) {
      const long double y = v(k) - u;
      long double term = std::exp(exponent[0] + exponent[1] * y + exponent[2] * y * y);
      f[k] = static_cast<double>(term);
      if (dimensions == 3) f[count + k] = static_cast<double>(across * term);
      for (long double& sum : sums) sum += dv() * std::exchange(term, term * y);
    }
    const Triple lack{wanted[0] - sums[0], -sums[1], wanted[0] * (spread - 2 * across) - sums[2]};
    if (std::abs(lack[0]) + std::abs(lack[1]) / std::sqrt(spread) + std::abs(lack[2]) / spread <
        1e-16 * wanted[0])
      return f;
    const std::array<Triple, 3> slopes{
        Triple{sums[0], sums[1], sums[2]}, Triple{sums[1], sums[2], sums[3]},
        Triple{sums[2], sums[3], sums[4] + 4 * wanted[0] * across * across}};
    for (int j = 0; j < 3; ++j) {
      auto replaced = slopes;
      replaced.at(j) = lack;
      exponent.at(j) += (round < 10 && std::abs(lack[2]) > 0.1 * wanted[0] * spread ? 0.5 : 1) *
                        triple_product(replaced[0], replaced[1], replaced[2]) /
                        triple_product(slopes[0], slopes[1], slopes[2]);
    }
  }
  throw std::runtime_error("the oracle finds no Maxwellian");
}

}  // namespace aprelax::test
