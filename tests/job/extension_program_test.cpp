#include <cmath>

#include "harness/jobs.hpp"
#include "harness/solve.hpp"

// A finished job goes on, by -resume with a later time or from its output file.
namespace aprelax::test {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using LaterJobs = Jobs;

/// The inflow first passes the range of the data in the part that is added.
TEST_F(LaterJobs, GoOnToTheExactSolutionAndTheirFilesGrow) {
  for (const auto& [scheme, allowed] :
       {std::pair{"ap1", 0.03}, {"ap2", 5e-4}, {"ap3", 1e-5}, {"explicit", 0.02}, {"ts", 1e-3}}) {
    for (const char* flux : {"u", "u^2/2"}) {
      SCOPED_TRACE(concat(scheme, " ", flux));
      const char* exact = flux == std::string("u") ? "exp(t - x)" : "(2 + x)/(1 + t)";
      const std::string job = concat("-fields u -flux_u ", flux, " -exact_u '", exact,
                                     "' -inflow_left_u '", exact, "' -inflow_right_u '", exact,
                                     "' -da_grid_x 100 -output_interval 0.25 -scheme ", scheme);
      shell("rm -f cut/* whole/*");
      succeed(job + run_files("cut") + " -ts_max_time 0.3 -output_times 0.1");
      const std::string first_rows = read_file(folder / "cut/d.csv");
      const Fields first_end = Output(folder / "cut/o.h5").snapshots.back();
      const std::string out =
          succeed("-checkpoint cut/c.h5 -resume -ts_max_time 0.8 -output_times 0.6", 2).out;
      EXPECT_LT(std::stod(out.substr(out.find("L1 ") + 3)), allowed);

      const Output output(folder / "cut/o.h5");
      EXPECT_THAT(output.time, ElementsAre(0, 0.1, 0.25, 0.3, 0.5, 0.6, 0.75, 0.8));
      EXPECT_TRUE(same_bits(output.snapshots[3], first_end));
      EXPECT_DOUBLE_EQ(output.numbers.at("dt") * output.numbers.at("steps"), 0.8);
      EXPECT_THAT(read_file(folder / "cut/d.csv"), testing::StartsWith(first_rows));
      EXPECT_EQ(Table(folder / "cut/d.csv")["time"].back(), 0.8);
    }
  }
}

TEST_F(LaterJobs, CanBeCutOffAndResumedBitForBit) {
  for (const char* job :
       {"-problem broadwell_riemann -da_grid_x 41 -scheme ap3",
        "-fields u -flux_u u^2/2 -initial_u 'sin(2*pi*x)' -scheme ap2",
        "-model bgk -bgk_dimensions 3 -bgk_velocities 12 -bgk_grid half_range -bgk_prandtl 2/3 "
        "-initial_rho 1 -initial_u 0 -initial_T 1 -bgk_wall_left 1+t -bgk_wall_velocity_left t "
        "-bgk_vmax 7 -bc_right wall -da_grid_x 20 -scheme ap3 -output_interval 0.033"}) {
    shell("rm -f cut/* whole/*");
    for (const char* in : {"whole", "cut"}) succeed(job + run_files(in) + " -ts_max_time 0.1");
    const double steps = Output(folder / "cut/o.h5").numbers.at("steps");
    succeed(job + run_files("whole") + " -ts_max_time 0.2");
    succeed(concat(job, run_files("cut"), " -ts_max_time 0.2 -ts_max_steps ", steps + 3), 3);
    succeed(job + run_files("cut") + " -ts_max_time 0.2", 2);
    expect_same_run();
    EXPECT_THAT(succeed(job + run_files("cut") + " -ts_max_time 0.2").out,
                HasSubstr("nothing to do"));
    expect_failure(run(job + run_files("cut") + " -ts_max_time 0.1"), 2, "-ts_max_time (0.2 then");
    expect_failure(run(job + run_files("cut") + " -ts_max_time 0.3 -eps 0.7"), 2, "-eps (");
  }
}

/// v = e^-t, and the residual is half of that.
TEST_F(LaterJobs, TakeANewOrTighterSteadyTolerance) {
  succeed("-fields u,v -flux_u 2*u -relaxation_v v -eps 1 -initial_u 1 -initial_v 1 -scheme ap2" +
          run_files("cut"));
  const std::vector<std::string> header = Table(folder / "cut/d.csv").names;
  EXPECT_THAT(succeed("-checkpoint cut/c.h5 -resume -ts_max_time 3 -dry_run").out,
              HasSubstr("up to t = 3"));
  succeed("-checkpoint cut/c.h5 -resume -ts_max_time 100 -steady_tolerance 1e-2");
  succeed("-checkpoint cut/c.h5 -resume -steady_tolerance 1e-4");
  EXPECT_THAT(Output(folder / "cut/o.h5").time,
              ElementsAre(0, 1, DoubleNear(std::log(50) + 0.08, 0.08),
                          DoubleNear(std::log(5e3) + 0.08, 0.08)));
  const Table rows(folder / "cut/d.csv");
  EXPECT_EQ(rows.names, header);
  EXPECT_NEAR(rows["max_v"].back(), std::exp(-rows["time"].back()), 1e-8);
}

TEST_F(LaterJobs, GoOnFromTheCheckpointsOfEarlierReleases) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_2"), "'/* .")).status, 0);
  succeed("-checkpoint walls.h5 -resume -ts_max_time 1.5 -output later.h5", 2);
  succeed(
      "-problem broadwell_smooth -bc wall -scheme ap2 -cfl 0.3 -da_grid_x 32 -ts_max_time 1.5 "
      "-output whole.h5");
  EXPECT_LT(largest_difference(Output(folder / "later.h5").snapshots.back(),
                               Output(folder / "whole.h5").snapshots.back()),
            1e-3);
}

/// By the first end, a wave has changed the cells beside both fixed ends.
TEST_F(LaterJobs, InheritTheSchemeAndWhatFixedEndsHold) {
  for (const std::string job :
       {"-model broadwell -riemann_left 2,1,1 -riemann_right 1,0.1,1 -beta 3 -eps 0.3",
        "-model bgk -bgk_velocities 16 -bgk_vmax 6 -eps 1 -output_distribution -initial_f "
        "'(2 - x)*(exp(-(v - 1)^2) + exp(-(v + 1)^2))'"}) {
    const std::string files = job.find("bgk") != std::string::npos ? " -output_distribution" : "";
    const std::string step = " -overwrite -ts_dt 1/512 -ts_max_time ";
    const std::string first = job + " -domain 0,1 -bc fixed -da_grid_x 20 -scheme ap2 -cfl 0.5";
    succeed(first + step + "1.5 -output whole.h5");
    succeed(first + step + "1 -output a.h5");
    succeed(concat("-initial_file a.h5 -output b.h5", files, step, "1.25"), 2);
    succeed("-initial_file b.h5 -output c.h5" + step + "1.5");
    const Output found(folder / "c.h5");
    EXPECT_EQ(found.texts.at("scheme"), "ap2");
    EXPECT_THAT(found.texts.at("options"), HasSubstr("-cfl 0.5\n"));
    EXPECT_LT(
        largest_difference(found.snapshots.back(), Output(folder / "whole.h5").snapshots.back()),
        1e-6);
  }
  EXPECT_THAT(succeed("-initial_file a.h5 -ts_max_time 1.01 -scheme ap3 -bc outflow").out,
              testing::AllOf(HasSubstr("ap3, CFL number 0.1"), HasSubstr("outflow")));
}

}  // namespace aprelax::test
