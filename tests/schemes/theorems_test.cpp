// The paper's results, on random step functions. Each must also fail for a broken scheme.
//
// R = v - u^2 meets the hypotheses with beta0 = 1. For data within N0 = 1/2 and a0 = 1, the paper's
// bound is V = 2, so sqrt(a) must exceed 2 V.
#include <gtest/gtest.h>

#include <cmath>

#include "harness/oracle.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "schemes/one_step.hpp"

namespace aprelax::test::theorems {

constexpr double kSpeed = 4.1;
constexpr double kBound = 2;
constexpr std::size_t kCells = 100;
constexpr double kDx = 1.0 / kCells;
constexpr double kDt = 0.002;
constexpr double kRoundOff = 1e-12;

using Maker = decltype(SchemeKind::make);

/// Transports at a multiple of the true speed: too fast is not monotone, too slow not consistent.
template <int kPercent>
std::unique_ptr<Scheme> wrong_speed(const Equations& equations, std::optional<double> beta) {
  Equations changed = equations;
  changed.grid.right *= 100.0 / kPercent;
  return make_ap1(changed, beta);
}

/// Relaxes like backward Euler, by 1 / (1 + dt / eps) instead of e^(-dt / eps).
std::unique_ptr<Scheme> slow_relaxation(const Equations& equations, std::optional<double> beta) {
  Equations changed = equations;
  const double dt = kDt / kDx * equations.grid.dx();
  const double eps = dt / std::log1p(dt / equations.forcing.eps_range.min);
  changed.forcing.eps_range = {eps, eps};
  return make_ap1(changed, beta);
}

/// A beta below dR/dv.
std::unique_ptr<Scheme> weak_penalty(const Equations& equations, std::optional<double> /*beta*/) {
  return make_ap1(equations, 0.2);
}

Setup on_data(const Fields& data, Maker make, double eps, double beta, Index steps) {
  const Index refinement = std::ssize(data[0]) / Index{kCells};
  Setup setup = setup_from(concat("-problem jinxin_smooth -jinxin_source classic -jinxin_a ",
                                  kSpeed * kSpeed, " -da_grid_x ", data[0].size(), " -beta ", beta,
                                  " -eps ", exact_text(eps)));
  setup.derived.clock = {static_cast<double>(steps) * kDt, steps * refinement};
  setup.problem.scheme.make = make;
  return with_cells(setup, data);
}

/// (w, z) at every step.
std::vector<Fields> history(const Fields& data, Maker make, double eps, double beta) {
  Simulation simulation = start(on_data(data, make, eps, beta, 40));
  std::vector<Fields> states;
  for (Index step = 0; step <= 40; ++step) {
    Fields f = gather(simulation);
    for (std::size_t c = 0; c < kCells; ++c) {
      std::tie(f[0][c], f[1][c]) =
          std::pair(-f[1][c] - kSpeed * f[0][c], f[1][c] - kSpeed * f[0][c]);
    }
    states.push_back(f);
    if (step < 40) simulation.advance(1);
  }
  return states;
}

double u_at(const Fields& f, std::size_t c) { return -(f[0][c] + f[1][c]) / (2 * kSpeed); }
double v_at(const Fields& f, std::size_t c) { return (f[1][c] - f[0][c]) / 2; }

double variation(const Fields& f) {
  Fields shifted = f;
  for (auto& row : shifted) std::rotate(row.begin(), row.begin() + 1, row.end());
  return l1_difference(f, shifted, 1);
}

double deviation(const Fields& f) {
  double sum = 0;
  for (std::size_t c = 0; c < kCells; ++c) sum += std::abs(v_at(f, c) - std::pow(u_at(f, c), 2));
  return sum * kDx;
}

Fields random_data(Random& random, double size = 0.5) {
  return random.steps(kCells, {{-size, size}, {-size, size}}, 1 + random.below(20));
}

/// Whether `claim` holds for many data, from the stiff to the free regime.
bool always(const std::function<bool(Random&, double eps, double beta)>& claim) {
  Random random(2013);
  try {
    for (const double eps : {1e-8, 3e-4, 1e-3, 1e-2, 1.0}) {
      for (int trial = 0; trial < 8; ++trial) {
        if (!claim(random, eps, trial % 2 == 0 ? 1 : 2.5)) return false;
      }
    }
  } catch (const Error& error) {
    EXPECT_EQ(error.status(), Status::breakdown) << error.what();
    return false;
  }
  return true;
}

bool keeps_order(Maker make) {
  return always([&](Random& random, double eps, double beta) {
    const Fields lower = random_data(random, 0.3);
    const Fields rise = random.steps(kCells, {{-0.15, 0.15}, {-0.15, 0.15}}, 10);
    Fields upper = lower;
    for (std::size_t c = 0; c < kCells; ++c) {
      const Fields gain{{std::max(rise[0][c], 0.0)}, {std::max(rise[1][c], 0.0)}};
      upper[0][c] += u_at(gain, 0);
      upper[1][c] += v_at(gain, 0);
    }
    const auto below = history(lower, make, eps, beta);
    const auto above = history(upper, make, eps, beta);
    for (std::size_t n = 0; n < below.size(); ++n) {
      for (std::size_t i = 0; i < 2 * kCells; ++i) {
        if (below[n][i % 2][i / 2] > above[n][i % 2][i / 2] + kRoundOff) return false;
      }
    }
    return true;
  });
}

bool stays_bounded(Maker make) {
  return always([&](Random& random, double eps, double beta) {
    for (const Fields& f : history(random_data(random), make, eps, beta)) {
      for (std::size_t c = 0; c < kCells; ++c) {
        if (std::abs(u_at(f, c)) > kBound || std::abs(v_at(f, c)) > kSpeed * kBound) return false;
      }
    }
    return true;
  });
}

bool diminishes_variation(Maker make) {
  return always([&](Random& random, double eps, double beta) {
    const auto states = history(random_data(random), make, eps, beta);
    return std::ranges::adjacent_find(states, [](const Fields& before, const Fields& after) {
             return variation(after) > variation(before) + kRoundOff;
           }) == states.end();
  });
}

bool contracts(Maker make) {
  return always([&](Random& random, double eps, double beta) {
    const auto one = history(random_data(random), make, eps, beta);
    const auto other = history(random_data(random), make, eps, beta);
    for (std::size_t n = 1; n < one.size(); ++n) {
      const double before = l1_difference(one[n - 1], other[n - 1], kDx);
      if (l1_difference(one[n], other[n], kDx) > before + kRoundOff) return false;
    }
    return true;
  });
}

/// Transport adds at most sqrt(a) TV dt to the deviation in a step, so C = sqrt(a) TV / beta0.
bool bounds_deviation(Maker make) {
  return always([&](Random& random, double eps, double beta) {
    const auto states = history(random_data(random), make, eps, beta);
    for (std::size_t n = 0; n < states.size(); ++n) {
      const double bound = std::exp(-static_cast<double>(n) * kDt / eps) * deviation(states[0]) +
                           kSpeed * variation(states[0]) * eps;
      if (deviation(states[n]) > bound + kRoundOff) return false;
    }
    return true;
  });
}

/// Raising dt / eps by 4 must shrink the distance by e^(-4 beta0), or more.
bool approaches_limit(Maker make) {
  return always([&](Random& random, double /*eps*/, double beta) {
    const Fields data = random_data(random);
    const Fields limit = history(data, make_ap1, 0, beta).back();
    const auto distance = [&](double ratio) {
      return l1_difference(history(data, make, kDt / ratio, beta).back(), limit, kDx);
    };
    return distance(8) > 0 && distance(12) < 1.01 * std::exp(-4) * distance(8);
  });
}

/// The L1 order from 100 to 1600 cells, against the oracle on 6400.
double order(Maker make, double eps) {
  const Fields data = Random(7).steps(kCells, {{-0.5, 0.5}, {-0.5, 0.5}}, 25);
  const auto resampled = [](const Fields& fields, std::size_t cells) {
    Fields result(2, std::vector<double>(cells));
    const std::size_t common = std::max(cells, fields[0].size());
    for (std::size_t i = 0; i < 2 * common; ++i) {
      result[i % 2][i / 2 * cells / common] += fields[i % 2][i / 2 * fields[0].size() / common] *
                                               static_cast<double>(cells) /
                                               static_cast<double>(common);
    }
    return result;
  };
  const Oracle oracle{.source = "classic", .a = kSpeed * kSpeed, .eps = eps, .dx = kDx / 64};
  const Fields truth = oracle.advance(resampled(data, 6400), std::vector(640, kDt / 64));
  const auto error = [&](std::size_t cells) {
    const Fields result = solve(on_data(resampled(data, cells), make, eps, 1, 10));
    return l1_difference(resampled(result, 6400), truth, kDx / 64);
  };
  return std::log2(error(100) / error(1600)) / 4;
}

TEST(Theorems, TheComparisonPrinciple) {
  EXPECT_TRUE(keeps_order(make_ap1));
  EXPECT_FALSE(keeps_order(weak_penalty));
}

TEST(Theorems, TheMaximumIsBounded) {
  EXPECT_TRUE(stays_bounded(make_ap1));
  EXPECT_FALSE(stays_bounded(wrong_speed<130>));
}

TEST(Theorems, TheVariationOfWAndZNeverRises) {
  EXPECT_TRUE(diminishes_variation(make_ap1));
  EXPECT_FALSE(diminishes_variation(wrong_speed<130>));
}

TEST(Theorems, TheSchemeContractsInL1) {
  EXPECT_TRUE(contracts(make_ap1));
  EXPECT_FALSE(contracts(wrong_speed<130>));
}

TEST(Theorems, TheDeviationDecaysToOrderEps) {
  EXPECT_TRUE(bounds_deviation(make_ap1));
  EXPECT_FALSE(bounds_deviation(weak_penalty));
}

TEST(Theorems, TheLimitSchemeIsApproachedExponentially) {
  EXPECT_TRUE(approaches_limit(make_ap1));
  EXPECT_FALSE(approaches_limit(slow_relaxation));
}

TEST(Theorems, TheOrderIsAtLeastOneHalf) {
  for (const double eps : {1.0, 1e-2, 1e-8}) EXPECT_GE(order(make_ap1, eps), 0.5) << eps;
  EXPECT_LT(order(wrong_speed<70>, 1), 0.5);
}

}  // namespace aprelax::test::theorems
