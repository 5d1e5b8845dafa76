// Reaction networks of mass-action type against a stiff integrator that shares nothing with the
// solver, and the orders of stiff nonlinear systems with transport.
#include <cmath>

#include "harness/random_data.hpp"
#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

using Amounts = std::vector<double>;

struct Reaction {
  std::vector<std::size_t> from;
  std::vector<std::size_t> to;
  double rate = 0;
};

/// Solves y = start + h f(y) by Newton's method, with dense elimination and row exchanges.
Amounts backward_euler(const std::vector<Reaction>& reactions, const Amounts& start, double h) {
  const std::size_t n = start.size();
  Amounts y = start;
  for (int round = 0; round < 4; ++round) {
    std::array<std::array<double, 9>, 8> rows{};
    for (std::size_t i = 0; i < n; ++i)
      std::tie(rows[i][i], rows[i][n]) = std::pair(1, y[i] - start[i]);
    for (const auto& [from, to, rate] : reactions) {
      const auto add = [&, &used = from, &made = to](std::size_t column, double value) {
        for (const std::size_t i : used) rows[i][column] += value;
        for (const std::size_t i : made) rows[i][column] -= value;
      };
      const double other = from.size() > 1 ? y[from[1]] : 1;
      add(n, h * rate * y[from[0]] * other);
      add(from[0], h * rate * other);
      if (from.size() > 1) add(from[1], h * rate * y[from[0]]);
    }
    for (std::size_t k = 0; k < n; ++k) {
      std::swap(rows[k],
                *std::max_element(&rows[k], rows.data() + n, [&](const auto& a, const auto& b) {
                  return std::abs(a[k]) < std::abs(b[k]);
                }));
      for (std::size_t i = 0; i < n; ++i) {
        const double factor = i == k ? 0 : rows[i][k] / rows[k][k];
        for (std::size_t j = k; j <= n; ++j) rows[i][j] -= factor * rows[k][j];
      }
    }
    for (std::size_t i = 0; i < n; ++i) y[i] -= rows[i][n] / rows[i][i];
  }
  return y;
}

/// Extrapolates 1, 2, 3 and 4 steps of backward Euler to order 4, on times that grow geometrically.
Amounts integrate(const std::vector<Reaction>& reactions, Amounts y, double end) {
  constexpr int kSteps = 1000;
  constexpr std::array kWeights{-1.0 / 6, 4.0, -13.5, 32.0 / 3};
  double time = 0;
  for (int step = 0; step <= kSteps; ++step) {
    const double h = end * std::pow(1e-13, 1 - static_cast<double>(step) / kSteps) - time;
    Amounts next = y;
    for (int parts = 1; parts <= 4; ++parts) {
      Amounts own = y;
      for (int part = 0; part < parts; ++part) own = backward_euler(reactions, own, h / parts);
      for (std::size_t i = 0; i < y.size(); ++i)
        next[i] += kWeights.at(parts - 1) * (own[i] - y[i]);
    }
    y = next;
    time += h;
  }
  return y;
}

/// Every reaction keeps the sum of the masses.
std::vector<Reaction> random_network(const std::vector<int>& masses, Random& random) {
  const auto side = [&] {
    std::vector<std::size_t> species(1 + random.below(2));
    for (std::size_t& each : species) each = random.below(masses.size());
    std::ranges::sort(species);
    return species;
  };
  const auto mass = [&](const std::vector<std::size_t>& species) {
    return masses[species[0]] + (species.size() > 1 ? masses[species[1]] : 0);
  };
  std::vector<Reaction> reactions;
  while (reactions.size() < masses.size() + 2) {
    const Reaction reaction{side(), side(), std::pow(10, random.between(-0.5, 9.5))};
    if (reaction.from != reaction.to && mass(reaction.from) == mass(reaction.to))
      reactions.push_back(reaction);
  }
  return reactions;
}

std::string typed_network(const std::vector<Reaction>& reactions, const Amounts& start) {
  std::vector<std::string> names;
  std::vector<std::string> terms(start.size(), "0");
  std::string options = "-eps 1 -da_grid_x 4";
  for (std::size_t r = 0; r < reactions.size(); ++r) {
    options += concat(" -define_r", r, " ", exact_text(reactions[r].rate));
    for (const std::size_t i : reactions[r].from) options += concat("*y", i);
    for (const std::size_t i : reactions[r].from) terms[i] += concat("+r", r);
    for (const std::size_t i : reactions[r].to) terms[i] += concat("-r", r);
  }
  for (std::size_t i = 0; i < start.size(); ++i) {
    names.push_back(concat("y", i));
    options += concat(" -flux_y", i, " y", i, " -initial_y", i, " ", exact_text(start[i]),
                      " -relaxation_y", i, " ", terms[i]);
  }
  return concat(options, " -fields ", join(names, ","));
}

void expect_orders(const std::string& system, int ap3_cells) {
  for (const auto& [scheme, cells, least] :
       {std::tuple("ap2", 200, 1.85), {"ap3", ap3_cells, 2.8}}) {
    int orders = 0;
    std::map<Index, double> worst;
    for (const StudyRow& row : study_rows(
             concat(system, " -scheme ", scheme, " -da_grid_x ", cells,
                    " -study_levels 3 -study_eps 1,0.1,1e-2,1e-3,1e-4,1e-5,1e-6,1e-7,1e-8,0"))) {
      worst[row.cells] = std::max(worst[row.cells], row.difference.errors[0]);
      if (row.cells < Index{4} * cells) continue;
      // At one eps, the order of ap2 dips where the step comes to resolve eps.
      EXPECT_GT(row.difference.orders[0].value_or(0), least < 2 ? least - 0.2 : least)
          << scheme << ", eps = " << row.eps;
      ++orders;
    }
    EXPECT_EQ(orders, 10);
    EXPECT_GT(std::log2(worst.at(Index{2} * cells) / worst.at(Index{4} * cells)), least) << scheme;
  }
}

}  // namespace

TEST(Networks, TheReferenceHasRobertsonsPublishedValues) {
  const Amounts y =
      integrate({{{0}, {1}, 0.04}, {{1, 1}, {1, 2}, 3e7}, {{1, 2}, {0, 2}, 1e4}}, {1, 0, 0}, 40);
  EXPECT_NEAR(y[0], 0.7158270687, 1e-9);
  EXPECT_NEAR(y[1], 9.185534765e-6, 1e-13);
}

TEST(Networks, AgreeWithAStiffIntegratorToTheSchemesOrder) {
  constexpr std::array kSteps{200, 1600};
  Random random(11);
  std::array<std::array<double, 2>, 3> errors{};
  for (std::size_t network = 0; network < 12; ++network) {
    std::vector<int> masses;
    Amounts start;
    for (std::size_t i = 0; i < 3 + network % 6; ++i) {
      masses.push_back(i < 2 ? 1 : 1 + static_cast<int>(random.below(3)));
      start.push_back(random.below(4) == 0 ? 0 : random.between(0.1, 1));
    }
    const std::vector<Reaction> reactions = random_network(masses, random);
    const Amounts expected = integrate(reactions, start, 1);
    for (std::size_t level = 0; level < kSteps.size(); ++level) {
      with_ap_schemes(concat(typed_network(reactions, start), " -ts_dt 1/", kSteps.at(level)),
                      [&](const Sampled& run) {
                        double drift = 0;
                        for (std::size_t i = 0; i < start.size(); ++i) {
                          double& error = errors.at(run.scheme).at(level);
                          error = std::max(error, std::abs(run.at(i, 0) - expected[i]));
                          drift += masses[i] * (run.at(i, 0) - start[i]);
                          EXPECT_GE(run.at(i, 0), 0);
                        }
                        EXPECT_NEAR(drift, 0, 1e-12);
                      });
    }
  }
  // A layer spans some 20 factors of e, over which it gets as many sweeps as the run has steps.
  for (int order = 1; order <= 3; ++order) {
    for (std::size_t level = 0; level < kSteps.size(); ++level)
      EXPECT_LT(errors.at(order - 1).at(level), 0.1 * std::pow(20.0 / kSteps.at(level), order))
          << order;
  }
}

TEST(StiffOrders, OfALangmuirColumnHoldAtEveryEps) {
  const std::string column =
      "-fields c,q -flux_c c -define_r q-4*c/(1+c) -relaxation_q r -relaxation_c -r "
      "-initial_c 1+0.5*sin(2*pi*x) -ts_max_time 0.2";
  expect_orders(column, 100);
  expect_orders(column + " -initial_q 1", 100);
  // At eps = 0, c is constant on lines of the speed 1 / (1 + q'(c)).
  const Sampled run = sampled(column + " -scheme ap3 -eps 0 -da_grid_x 400");
  for (const double x : {0.10125, 0.50125, 0.80125}) {
    double c = 1;
    for (int round = 0; round < 100; ++round)
      c = 1 + 0.5 * std::sin(2 * M_PI * (x - 0.2 / (1 + 4 / std::pow(1 + c, 2))));
    EXPECT_NEAR(run.at(0, x), c, 2e-5);
  }
}

TEST(StiffOrders, OfADustyGasHoldAtEveryEps) {
  const std::string dusty =
      replace_all(kTypedGas, "m,E -positive rho,p", "m,E,d,n,F -positive rho,p,d,e") +
      "-define_v n/d -define_e F-n*v/2 -flux_d n -flux_n n*v+e/10 -flux_F (F+e/10)*v "
      "-define_drag d*(u-v) -define_work drag*v+d*(p/rho-e/d) -relaxation_m drag -relaxation_n "
      "-drag "
      "-relaxation_E work -relaxation_F -work -initial_rho 1+0.2*sin(2*pi*x) "
      "-initial_m 0.3*rho*cos(2*pi*x) -initial_E 2.5+m^2/rho/2 -initial_d 0.5+0.1*cos(2*pi*x) "
      "-ts_max_time 0.1";
  expect_orders(dusty, 100);
  expect_orders(dusty + " -initial_n 0 -initial_F d/2", 100);
}

}  // namespace aprelax::test
