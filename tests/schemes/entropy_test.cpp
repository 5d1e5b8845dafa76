#include <gmock/gmock.h>

#include "harness/osher.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

struct ScalarRiemannProblem {
  std::string formula;
  std::function<double(double)> flux;
  double left;
  double right;

  /// The L1 error once the fastest wave could have gone 0.4, with these further options. The jump
  /// starts `shift` cells to the right of a face.
  [[nodiscard]] double error(const std::string& options, int cells, double shift = 0) const {
    double speed = 0;
    for (int i = 0; i < 1000; ++i) {
      const double u = std::lerp(left, right, i / 1000.0);
      speed = std::max(
          speed, std::abs((flux(u + (right - left) / 1000) - flux(u)) * 1000 / (right - left)));
    }
    const auto setup = setup_from(concat(
        "-jinxin_equilibrium '", formula, "' -initial_u 'x < 0 ? ", left, " : ", right,
        "' -domain ", exact_text(std::vector{-1 - 2 * shift / cells, 1 - 2 * shift / cells}),
        " -bc outflow -eps 0 -ts_max_time ", 0.4 / speed, " -da_grid_x ", cells, " ", options));
    return l1_difference({solve(setup)[0]},
                         {osher_solution(flux, left, right, setup.grid(), setup.clock().end)},
                         setup.grid().dx());
  }
};

std::vector<ScalarRiemannProblem> classic_nonconvex_problems() {
  return {
      {"u^3", [](double u) { return u * u * u; }, 1, -1},
      {"(u^2 - 1)*(u^2 - 4)", [](double u) { return (u * u - 1) * (u * u - 4); }, 2, -2},
      {"u^2/(u^2 + (1 - u)^2/2)", [](double u) { return u * u / (u * u + (1 - u) * (1 - u) / 2); },
       1, 0},
      {"u < 0.5 ? u*(1 - u)/4 : u^2/2 - u/2 + 3/16",
       [](double u) { return u < 0.5 ? u * (1 - u) / 4 : u * u / 2 - u / 2 + 3.0 / 16; }, 0, 1}};
}

/// A quartic, a sine or a flux with two kinks, with a change of convexity between the states.
ScalarRiemannProblem random_nonconvex_problem(Random& random, int kind) {
  const auto pick = [&](double low, double high) {
    return std::round(100 * random.between(low, high)) / 100;
  };
  const double p = pick(-0.4, 0.4);
  const double q = pick(0.3, 1);
  const double r = pick(-1, 1);
  const double sign = random.below(2) == 0 ? 1 : -1;
  const double left = sign * pick(0.6, 1.3);
  const double right = -sign * pick(0.6, 1.3);
  if (kind == 0) {
    return {concat(r, "*(u - ", p, ")^4 + ", q, "*(u - ", p, ")^3 - u/2"),
            [=](double u) { return r * std::pow(u - p, 4) + q * std::pow(u - p, 3) - u / 2; }, left,
            right};
  }
  if (kind == 1) {
    return {concat("sin(6*", q, "*(u - ", p, ")) + ", r, "*u"),
            [=](double u) { return std::sin(6 * q * (u - p)) + r * u; }, left, right};
  }
  return {concat("abs(u - ", p, ") - ", q, "*abs(u - 0.5) + ", r, "*u^2/4"),
          [=](double u) { return std::abs(u - p) - q * std::abs(u - 0.5) + r * u * u / 4; }, left,
          right};
}

void expect_entropy_solution(const ScalarRiemannProblem& problem) {
  const double first_order = problem.error("", 6400);
  for (const char* scheme : {"-scheme ap2", "-scheme ap3"}) {
    SCOPED_TRACE(
        concat(problem.formula, " from ", problem.left, " to ", problem.right, " ", scheme));
    // The error of a shock varies by a factor of 2 with its place in the cell. The mean over two
    // places that are half a cell apart does not.
    const auto mean_error = [&](int cells) {
      return (problem.error(scheme, cells) + problem.error(scheme, cells, 0.5)) / 2;
    };
    const std::array errors{mean_error(400), mean_error(1600), mean_error(6400)};
    // A contact in a straight part of the flux converges at order 2/3 only, and 4^(2/3) = 2.52.
    EXPECT_LT(errors[1], errors[0] / 2.3);
    EXPECT_LT(errors[2], errors[1] / 2.3);
    EXPECT_LT(errors[2], first_order);
  }
}

TEST(EntropySolutions, OfTheClassicFluxes) {
  for (const auto& problem : classic_nonconvex_problems()) expect_entropy_solution(problem);
}

TEST(EntropySolutions, OfRandomFluxes) {
  Random random(1984);
  for (int trial = 0; trial < 6; ++trial)
    expect_entropy_solution(random_nonconvex_problem(random, trial % 3));
}

TEST(EntropySolutions, WithTs) {
  const std::string ts = "-scheme ts -eps 1e-7";
  std::vector<ScalarRiemannProblem> problems = classic_nonconvex_problems();
  Random random(1985);
  problems.push_back(random_nonconvex_problem(random, 1));
  for (const auto& problem : problems) {
    const double error = problem.error(ts, 1600);
    EXPECT_LT(error, problem.error(ts, 400) / 2.3) << problem.formula;
    EXPECT_LT(error, problem.error("", 1600)) << problem.formula;
  }
}

TEST(EntropySolutions, SmoothDataKeepTheirTrueOrderAcrossAnInflection) {
  // u = u0(x - 3 u^2 t), whose integral over a cell follows from the feet of its faces.
  constexpr double kTime = 0.1;
  constexpr double kWavenumber = 2 * std::numbers::pi;
  const auto primitive = [](double x) {
    double foot = x;
    for (int i = 0; i < 200; ++i)
      foot = x - 3 * kTime * std::pow(std::sin(kWavenumber * foot) / 2, 2);
    return 2 * kTime * std::pow(std::sin(kWavenumber * foot) / 2, 3) -
           std::cos(kWavenumber * foot) / (2 * kWavenumber);
  };
  for (const auto& [scheme, order] :
       {std::pair{"ap2 -eps 0", 1.85}, {"ap3 -eps 0", 2.8}, {"ts -eps 1e-12 -cfl 0.4", 2.8}}) {
    const auto error = [&, name = scheme](int cells) {
      std::vector<double> exact(cells);
      for (int c = 0; c < cells; ++c)
        exact[c] = (primitive((c + 1.0) / cells) - primitive(1.0 * c / cells)) * cells;
      const Fields fields =
          solve(concat("-jinxin_equilibrium u^3 -initial_u 'sin(2*pi*x)/2' -ts_max_time ", kTime,
                       " -da_grid_x ", cells, " -scheme ", name));
      return l1_difference({fields[0]}, {exact}, 1.0 / cells);
    };
    EXPECT_GE(std::log2(error(200) / error(400)), order) << scheme;
  }
}

}  // namespace aprelax::test
