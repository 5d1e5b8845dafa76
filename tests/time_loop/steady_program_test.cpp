#include <gmock/gmock.h>

#include "harness/jobs.hpp"
#include "harness/varying.hpp"

namespace aprelax::test {
namespace {

/// v = e^-t, and a wave crosses the domain in half a unit of time. So the residual is e^-t / 2.
constexpr const char* kDecayToRest =
    "-fields u,v -flux_u 2*u -relaxation_v v -eps 1 -initial_u 1 -initial_v 1 -scheme ap2 "
    "-steady_tolerance 1e-4 ";

}  // namespace

TEST_F(Program, StopsAtASteadyStateWithAFinalSnapshot) {
  const Outcome outcome = succeed(
      concat(kDecayToRest, "-ts_max_time 100 -output o.h5 -output_interval 5 -diagnostics d.csv"),
      2);
  EXPECT_THAT(outcome.out, testing::HasSubstr("steady at t = "));
  EXPECT_EQ(outcome.err, "");
  const Output output(folder / "o.h5");
  EXPECT_THAT(output.time,
              testing::ElementsAre(0, 5, testing::DoubleNear(std::log(5e3) + 0.08, 0.08)));
  const Table rows(folder / "d.csv");
  EXPECT_EQ(rows.names.back(), "residual");
  EXPECT_GT(rows.rows(), 100U) << "the interval T/200 alone gives 18";
  EXPECT_EQ(rows["step"].back(), output.numbers.at("steps"));
  for (std::size_t n = 0; n < rows.rows(); ++n)
    EXPECT_NEAR(rows["residual"][n] * std::exp(rows["time"][n]), 0.5, 0.005);

  EXPECT_THAT(succeed(concat(kDecayToRest, "-ts_max_time 2")).err,
              testing::HasSubstr("the residual is 0.067"));
}

TEST_F(Program, WaitsWithASteadyStateForAnInflowThatComesLater) {
  succeed(
      "-fields u -flux_u u -initial_u 0 -inflow_left_u 't>5' -steady_tolerance 1e-8 -ts_max_time "
      "1e4 -output o.h5");
  const Output output(folder / "o.h5");
  EXPECT_NEAR(output.time.back(), 6.5, 0.5);
  EXPECT_THAT(output.snapshots.back()[0], testing::Each(testing::DoubleNear(1, 1e-8)));
}

TEST_F(Program, WaitsWithASteadyStateForAShortPulse) {
  for (const char* pulse : {"-inflow_left_u 'exp(-(50*(t - 77.77))^2)'",
                            "-bc outflow -source_u 'x*exp(-(50*(t - 77.77))^2)'"}) {
    succeed(concat("-fields u -flux_u u -initial_u 0 -steady_tolerance 1e-8 -ts_max_time 1e3 ",
                   "-output o.h5 -overwrite ", pulse));
    // The pulse takes a unit of time to leave.
    EXPECT_THAT(Output(folder / "o.h5").time.back(),
                testing::AllOf(testing::Gt(78.77), testing::Lt(90)))
        << pulse;
  }
}

/// The steady state has the flux 1 throughout.
TEST_F(Program, StopsEachLevelOfAStudyAtItsSteadyState) {
  succeed(
      "-fields u -flux_u '(2+cos(x))*u' -initial_u 0 -exact_u '1/(2+cos(x))' -inflow_left_u 1/3 "
      "-steady_tolerance 1e-11 -ts_max_time 1e6 -scheme ap2 -da_grid_x 32 -study_levels 3 "
      "-study_output t.csv");
  EXPECT_GT(Table(folder / "t.csv")["true_order_l1"].back(), 1.85);
}

TEST_F(Jobs, WithATableAndASteadyStopResumeFromTheCheckpointAlone) {
  for (const char* scheme : {"ap2", "ap3"}) {
    write_file(folder / "bed.csv", "x,b\n0,0\n0.5,0.2\n1,0.1\n");
    const std::string job =
        concat(kWaterOverBed,
               "-table_bed bed.csv -define_b 'bed(x)' -define_level h+b -initial_h 1-b -initial_q "
               "0 -inflow_left_q 0.5 -bc_right fixed -da_grid_x 40 -ts_max_time 99 "
               "-steady_tolerance 1e-3 -overwrite -scheme ",
               scheme);
    shell("rm -f whole/* cut/*");
    EXPECT_THAT(succeed(job + run_files("whole")).out, testing::HasSubstr("steady at"));
    succeed(job + run_files("cut") + " -ts_max_steps 45", 2);
    shell("rm bed.csv");
    succeed("-checkpoint cut/c.h5 -resume", 3);
    expect_same_run();
  }
  EXPECT_THAT(succeed("-checkpoint cut/c.h5 -resume").out, testing::HasSubstr("nothing to do"));

  // The output has the table too, and the bed as the scheme saw it.
  EXPECT_THAT(read_dataset(folder / "cut/o.h5", "tables/bed"),
              testing::ElementsAre(0, 0, 0.5, 0.2, 1, 0.1));
  succeed("-initial_file cut/o.h5 -ts_max_time 100 -ts_max_steps 1 -output next.h5");
  EXPECT_NEAR(read_dataset(folder / "next.h5", "derived/b")[1], 0.4 * 1.5 / 40, 1e-15);
  EXPECT_NEAR(read_dataset(folder / "next.h5", "derived/level")[39], 1, 0.2);
}

}  // namespace aprelax::test
