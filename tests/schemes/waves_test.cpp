#include <gtest/gtest.h>

#include <complex>
#include <numbers>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(SmallBroadwellWaves, DecayAndOscillateAsTheDispersionRelationSays) {
  using Complex = std::complex<double>;
  constexpr double kWavenumber = std::numbers::pi;
  const Complex ik(0, kWavenumber);
  for (const double eps : {0.05, 0.005}) {
    // Newton's method on eps l^3 + l^2 + eps k^2 l + k^2 / 2 = 0.
    Complex root = ik / std::sqrt(2.0);
    for (int i = 0; i < 20; ++i) {
      root -= (((eps * root + 1.0) * root - eps * ik * ik) * root - ik * ik / 2.0) /
              ((3 * eps * root + 2.0) * root - eps * ik * ik);
    }
    const auto setup = setup_from(concat("-problem broadwell_smooth -da_grid_x 50000 -eps ", eps));
    const Grid& grid = setup.grid();
    Fields mode(3);
    for (Index c = 0; c < grid.cells; ++c) {
      const Complex wave = 1e-5 * std::exp(ik * grid.centre(c));
      mode[0].push_back(1 + wave.real());
      mode[1].push_back((-root / ik * wave).real());
      mode[2].push_back(0.5 + (root * root / (ik * ik) * wave).real());
    }
    const Fields later = solve(with_cells(setup, mode));
    Complex amplitude = 0;
    for (Index c = 0; c < grid.cells; ++c) {
      amplitude += (later[0][c] - 1) * std::exp(-ik * grid.centre(c)) * grid.dx();
    }
    const Complex measured = std::log(amplitude / 1e-5);
    EXPECT_NEAR(measured.real() / root.real(), 1, 0.02) << "eps = " << eps;
    EXPECT_NEAR(measured.imag() / root.imag(), 1, 0.02) << "eps = " << eps;
  }
}

}  // namespace aprelax::test
