#include <gmock/gmock.h>

#include <cmath>

#include "harness/linear_jinxin.hpp"
#include "harness/solve.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::test {

struct HighOrderScheme {
  std::string name;
  double least_order;
};

std::ostream& operator<<(std::ostream& out, const HighOrderScheme& scheme) {
  return out << scheme.name;
}

class HighOrder : public testing::TestWithParam<HighOrderScheme> {
 protected:
  static std::string scheme() { return " -scheme " + GetParam().name; }

  static void expect_orders(const std::string& options) {
    const std::vector<StudyRow> rows = study_rows(options + scheme());
    // The constant of ap2 is larger where the step resolves eps, so its order at one eps dips on
    // the way there. That of the largest error over all eps does not.
    const double dip = GetParam().name == "ap2" ? 0.2 : 0;
    std::map<Index, double> worst;
    for (std::size_t r = 0; r < rows.size(); ++r) {
      worst[rows[r].cells] = std::max(worst[rows[r].cells], rows[r].difference.errors[0]);
      if (r == 0 || rows[r].eps != rows[r - 1].eps) continue;
      EXPECT_GE(rows[r].difference.orders[0].value_or(0), GetParam().least_order - dip)
          << "eps = " << rows[r].eps << ", " << rows[r].cells << " cells";
    }
    for (Index cells = 2 * worst.begin()->first; worst.contains(cells); cells *= 2)
      EXPECT_GE(std::log2(worst.at(cells / 2) / worst.at(cells)), GetParam().least_order) << cells;
  }

  /// At `time`, which need not be the end of a step.
  static Fields snapshot(const aprelax::Setup& setup, double time) {
    const Snapshot planned = locate(setup.clock(), time);
    Simulation simulation = start(setup);
    simulation.advance(planned.step);
    if (planned.ahead == 0) return gather(simulation);
    const RowBuffer rows(setup.model->field_count(), setup.grid().cells);
    simulation.fields_of(simulation.variables_ahead(planned.ahead))({0, rows.cells()}, rows.rows());
    Fields fields;
    for (Index k = 0; k < rows.row_count(); ++k)
      fields.emplace_back(rows[k], rows[k] + rows.cells());
    return fields;
  }
};

INSTANTIATE_TEST_SUITE_P(Schemes, HighOrder,
                         testing::Values(HighOrderScheme{"ap2", 1.85}, HighOrderScheme{"ap3", 2.8}),
                         [](const auto& each) { return each.param.name; });

TEST_P(HighOrder, KeepsItsOrderForEveryEps) {
  expect_orders(
      "-problem broadwell_smooth -study_levels 5 -study_eps "
      "1,1e-1,1e-2,1e-3,1e-4,1e-5,1e-6,1e-7,1e-8,0");
}

TEST_P(HighOrder, KeepsItsOrderOnANonlinearSourceWithPreparedData) {
  // v = A - eps (a - A'^2) u_x / (dR/dv) leaves an initial layer of order eps^2 only.
  expect_orders(
      "-model jinxin -jinxin_a 1 -ts_max_time 0.15 -study_levels 4 -study_eps "
      "0.1,1e-2,1e-3,1e-4,1e-6,0 "
      "-initial_u '0.2 + 0.1*sin(2*pi*x)' "
      "-initial_v 'u^2 - eps*(1 - 4*u^2)*(1 + u^2 + u^4)*0.2*pi*cos(2*pi*x)'");
}

TEST_P(HighOrder, HasItsTrueOrderOnTheBroadwellShock) {
  for (const StudyRow& row :
       study_rows("-problem broadwell_shock -eps 0.03 -da_grid_x 400 -study_levels 3" + scheme())) {
    ASSERT_TRUE(row.exact);
    EXPECT_GE(row.exact->orders[0].value_or(0), GetParam().least_order) << row.cells;
  }
}

TEST_P(HighOrder, HasItsTrueOrderOnLinearJinXinAtTheEndAndBetweenSteps) {
  for (const double eps : {1.0, 0.1, 1e-2, 1e-3, 1e-4, 1e-8, 0.0}) {
    const std::complex<double> prepared(0.5, -0.75 * 2 * std::numbers::pi * std::min(eps, 0.01));
    const auto error = [&](int cells, double time) {
      const auto setup = setup_from(
          concat("-jinxin_equilibrium u/2 -initial_u 'sin(2*pi*x)' -initial_v 'u/2 + ",
                 exact_text(prepared.imag()), "*cos(2*pi*x)' -jinxin_a 1 -ts_max_time 0.4 -eps ",
                 eps, " -da_grid_x ", cells, scheme()));
      return l1_difference(snapshot(setup, time),
                           linear_jinxin_solution(cells, eps, time, prepared), 1.0 / cells);
    };
    for (const double time : {0.4, 0.31234}) {
      EXPECT_GE(std::log2(error(200, time) / error(400, time)), GetParam().least_order)
          << eps << " " << time;
    }
  }
}

TEST_P(HighOrder, HasItsTrueOrderFromATableOfAverages) {
  const ScratchFolder folder;
  const auto error = [&](int cells) {
    std::string table = "u\n";
    const Fields data = linear_jinxin_solution(cells, 0, 0);
    for (const double u : data[0]) table += exact_text(u) + "\n";
    write_file(folder / "t", table);
    return l1_difference(
        solve("-jinxin_equilibrium u/2 -jinxin_a 1 -ts_max_time 0.4 -eps 0 -initial_file " +
              folder / "t" + scheme()),
        linear_jinxin_solution(cells, 0, 0.4), 1.0 / cells);
  };
  EXPECT_GE(std::log2(error(200) / error(400)), GetParam().least_order);
}

TEST_P(HighOrder, SolvesRiemannProblemsWithoutOvershootAndBetterThanAp1) {
  for (const char* problem :
       {"jinxin_riemann", "broadwell_riemann",
        "broadwell_riemann -riemann_left 1,0,0.5 -riemann_right 0.001,0,0.0005"}) {
    for (const char* eps : {"inf", "1", "1e-2", "1e-4", "0"}) {
      const std::string options = concat("-problem ", problem, " -eps ", eps);
      const Fields fine = solve(options + " -da_grid_x 6400");
      const Fields fields = solve(options + scheme());
      const double jump = std::abs(fine[0].front() - fine[0].back());
      const Fields reference = coarsened(fine, 100);
      for (std::size_t k = 0; k < fine.size(); ++k) {
        EXPECT_LT(std::ranges::max(fields[k]), std::ranges::max(fine[k]) + 0.01 * jump) << options;
        EXPECT_GT(std::ranges::min(fields[k]), std::ranges::min(fine[k]) - 0.01 * jump) << options;
      }
      EXPECT_LT(l1_difference(fields, reference, 1), l1_difference(solve(options), reference, 1))
          << options;
    }
  }
}

// At eps = 0 the solution is self-similar, so m never passes its final plateau.
TEST_P(HighOrder, OvershootsFarLessThanAp1WhileTwoWavesPart) {
  const std::string problem = "-problem broadwell_riemann -eps 0";
  const double plateau = std::ranges::max(solve(problem + " -da_grid_x 6400")[1]);
  const auto overshoot = [&](const std::string& options) {
    const auto setup = setup_from(options);
    double highest = 0;
    for (int k = 1; k <= 30; ++k)
      highest = std::max(highest, std::ranges::max(snapshot(setup, 0.005 * k)[1]));
    return highest - plateau;
  };
  EXPECT_LT(overshoot(problem + scheme()), overshoot(problem) / 5);
}

TEST_P(HighOrder, KeepsTheDensityPositiveInEarlySnapshots) {
  for (const char* eps : {"inf", "1e-3", "0"}) {
    const auto setup = setup_from(
        concat("-problem broadwell_riemann -riemann_right 0.001,0,0.0005 -eps ", eps, scheme()));
    for (int k = 1; k < 60; ++k) {
      EXPECT_GT(std::ranges::min(snapshot(setup, 0.37 * k * setup.clock().dt())[0]), 0.0009)
          << eps << " " << k;
    }
  }
}

TEST_P(HighOrder, MovesShocksAtTheRightSpeed) {
  for (const auto& [problem, middle, speed] : {std::tuple{"jinxin_riemann", 0.3125, 0.625},
                                               {"broadwell_shock", 1.5, std::sqrt(2.0 / 3)}}) {
    const auto setup =
        setup_from(concat("-problem ", problem, " -eps 0 -da_grid_x 400 -ts_max_time 1", scheme()));
    const std::vector<double> values = solve(setup)[0];
    const auto ahead =
        std::ranges::find_if(values, [level = middle](double value) { return value < level; });
    EXPECT_NEAR(setup.grid().centre(ahead - values.begin()), speed, setup.grid().dx());
  }
}

TEST_P(HighOrder, ConservesAndAgreesAcrossInstructionSets) {
  for (const char* problem : {"jinxin_riemann", "broadwell_riemann"}) {
    const std::string options =
        concat("-problem ", problem, " -bc periodic -eps 1e-3 -da_grid_x 211", scheme());
    const RunSummary summary = run(setup_from(options + " -ts_max_time 3"), {}, self(), {});
    EXPECT_THAT(summary.final_totals,
                testing::Pointwise(testing::DoubleNear(1e-14), summary.initial_totals));
    const Fields expected = solve(options + " -ts_max_steps 20");
    for (const std::string& set : instruction_sets()) {
      use_instruction_set(set);
      EXPECT_LT(largest_difference(solve(options + " -ts_max_steps 20"), expected), 1e-13) << set;
    }
    use_instruction_set(instruction_sets().front());
  }
}

TEST_P(HighOrder, HasItsTrueOrderBetweenFixedEnds) {
  // The pulse leaves through one end, while the other holds the state that flows in.
  const auto error = [](int cells) {
    const RunSummary summary =
        run(setup_from(concat(
                "-model broadwell -initial_rho '1 + exp(-400*(x - 0.6)^2)' -initial_m "
                "'(rho - 1)/2' -initial_z 'rho/2' -bc fixed -eps inf -ts_max_time 0.42 -da_grid_x ",
                cells, scheme())),
            {}, self(), {});
    return summary.true_errors.value().at(0);
  };
  // The ghosts of a variable that flows out are constant, which costs the edge cell its order.
  EXPECT_GE(std::log2(error(400) / error(800)), 1.85);
}

TEST_P(HighOrder, KeepsItsTrueOrderOnAShockBetweenFixedEnds) {
  for (const StudyRow& row :
       study_rows("-problem broadwell_shock -eps 0.03 -bc fixed -da_grid_x 400 -study_levels 3" +
                  scheme())) {
    ASSERT_TRUE(row.exact);
    EXPECT_GE(row.exact->orders[0].value_or(0), GetParam().least_order) << row.cells;
  }
}

TEST_P(HighOrder, HasWallsThatEqualTheMirroredPeriodicRun) {
  const std::string options =
      "-model broadwell -initial_rho '1 + abs(x)' -initial_m 'sin(pi*x)/5' -ts_max_time 2" +
      scheme();
  Fields whole = solve(options + " -domain -1,1 -da_grid_x 128");
  for (auto& field : whole) field.erase(field.begin(), field.begin() + 64);
  EXPECT_LT(largest_difference(solve(options + " -bc wall -da_grid_x 64"), whole), 1e-13);
}

}  // namespace aprelax::test
