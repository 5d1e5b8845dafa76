#include <gmock/gmock.h>

#include "aprelax/aprelax.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

/// Two values of an option, in a job where it has an effect.
struct Variation {
  std::string name;
  std::string first;
  std::string second;
  std::string job = "-problem jinxin_riemann";
  /// The option under which it is stored, if that is another.
  std::string stored_as = name;
};

std::vector<Variation> variations() {
  const std::string smooth = "-problem jinxin_smooth ";
  const std::string typed = "-fields u,v -flux_u v -flux_v u+u^2/4 -initial_u 1+x/2 -initial_v 0 ";
  const std::string gas =
      "-model bgk -riemann_left 1,0,1 -riemann_right 2,0,1 -bc wall -ts_max_time 0.01 ";
  const std::string walls = gas + "-bgk_dimensions 3 -bgk_wall_left 1 -bgk_wall_right 1 ";
  return {{"-problem", "jinxin_smooth", "jinxin_riemann", ""},
          {"-model", "jinxin", "broadwell", "-initial_file @table"},
          {"-eps", "1", "2"},
          {"-domain", "-1,1", "-1,2"},
          {"-bc", "wall", "fixed"},
          {"-bc_left", "wall", "fixed"},
          {"-bc_right", "wall", "fixed"},
          {"-ts_max_time", "0.2", "0.1"},
          {"-constant_k", "1", "2", smooth + "-initial_v k/100"},
          {"-jinxin_source", "classic", "nonlinear"},
          {"-jinxin_equilibrium", "u^2", "u^3"},
          {"-jinxin_relaxation", "v-u^2", "2*(v-u^2)"},
          {"-jinxin_a", "2", "3"},
          {"-eps_profile", "eps*x^2", "eps+x^2"},
          {"-source_u", "t/9", "x/9"},
          {"-inflow_left_u", "t/2", "t/3"},
          {"-inflow_right_v", "t/9", "t/8"},
          {"-boundary_flux_left_u", "t/9", "t/8"},
          {"-boundary_flux_right_u", "t/9", "t/8"},
          {"-table_g", "@rows", "@other_rows", smooth + "-source_u g(x)"},
          {"-steady_tolerance", "1e-4", "1e-3"},
          {"-define_w", "u", "2*u"},
          {"-fields", "u,v", "v,u", typed},
          {"-flux_u", "v", "2*v", typed},
          {"-equilibrium_v", "0", "u/2", typed},
          {"-relaxation_v", "v", "2*v", typed},
          {"-positive", "u", "w", typed + "-define_w 2*u"},
          {"-odd", "v", "u", typed},
          {"-relax_fluxes", "", "false", typed},
          {"-bgk_velocities", "16", "17", gas},
          {"-bgk_vmax", "7", "8", gas},
          {"-bgk_dimensions", "3", "1", gas},
          {"-bgk_frequency", "rho*T", "rho", gas},
          {"-bgk_wall_left", "1", "2", gas},
          {"-bgk_wall_right", "1+t", "1+2*t", gas},
          {"-bgk_grid", "half_range", "uniform", gas},
          {"-bgk_prandtl", "2/3", "1", walls},
          {"-bgk_force_tangential", "1", "2", walls},
          {"-bgk_wall_velocity_left", "1", "2", walls},
          {"-bgk_wall_velocity_right", "t", "2*t", walls},
          {"-bgk_accommodation_left", "0.5", "1", walls},
          {"-bgk_accommodation_right", "1", "0.5", walls},
          {"-output_distribution", "", "false", gas},
          {"-max_speed", "2", "3", typed},
          {"-riemann_left", "0.5,0", "0.4,0"},
          {"-riemann_right", "0.1,0", "0.2,0"},
          {"-riemann_x", "0.1", "0.2"},
          {"-initial_u", "x", "x/2"},
          {"-exact_u", "x-t", "x-2*t"},
          {"-initial_file", "@table", "@other_table", "-model jinxin"},
          {"-initial_points", "", "false", "-model jinxin -initial_file @points"},
          {"-scheme", "ap1", "limit"},
          {"-da_grid_x", "8", "9"},
          {"-da_refine", "1", "2", smooth, "-da_grid_x"},
          {"-beta", "2", "3"},
          {"-cfl", "0.5", "0.6"},
          {"-ts_dt", "0.01", "0.02"},
          {"-ts_type", "rk", "ssp", smooth + "-scheme ts -eps 1"},
          {"-ts_arkimex_type", "3", "4", smooth + "-scheme ts"},
          {"-snes_mf_operator", "", "0", smooth + "-scheme ts"},
          {"-output_times", "0.1", "0.2"},
          {"-output_interval", "0.1", "0.2"},
          {"-diagnostics_interval", "0.1", "0.2", smooth + "-diagnostics @d.csv"},
          {"-study_levels", "2", "3"},
          {"-study_cells", "8,12", "8,13"},
          {"-study_refine", "mesh", "step", smooth + "-study_levels 2"},
          {"-study_reference", "previous", "finest", smooth + "-study_levels 2"},
          {"-study_eps", "1,2", "1,3", smooth + "-study_levels 2"}};
}

}  // namespace

TEST(JobIdentity, EveryOptionIsVariedBelowOrKnownToChangeNoResult) {
  // The last is where one job stops, which the next may move.
  const std::vector<std::string> harmless = split(
      "-output -diagnostics -overwrite -study_output -checkpoint -checkpoint_interval -resume "
      "-wall_time -options_file -options_file_yaml -dry_run -block_steps -simd -version -help "
      "-interpret_formulas "
      "-skip_petscrc -ts_max_steps",
      ' ');
  std::vector<const Declaration*> varied;
  for (const Variation& each : variations()) varied.push_back(find_option(each.name));
  for (const Declaration* option : declarations()) {
    EXPECT_EQ(std::ranges::count(varied, option) + std::ranges::count(harmless, option->name), 1)
        << option->name;
  }
}

TEST(JobIdentity, EachOptionIsStoredAndCheckedOnResume) {
  for (const Variation& each : variations()) {
    SCOPED_TRACE(each.name);
    const ScratchFolder folder;
    write_file(folder / "table", "u rho m\n1 1 0\n0.5 2 0\n");
    write_file(folder / "other_table", "u\n1\n0.25\n");
    write_file(folder / "points", "u\n0\n1\n2\n3\n4\n3\n2\n1\n");
    write_file(folder / "rows", "0,0\n1,0.1\n");
    write_file(folder / "other_rows", "0,0\n1,0.2\n");
    const bool is_study = each.name.starts_with("-study");
    const auto job = [&](const std::string& value) {
      const std::string options =
          replace_all(concat("-da_grid_x 8 ", each.job, " ", each.name, " ", value,
                             is_study ? "" : " -output @o.h5", " -checkpoint @c.h5 -resume"),
                      "@", folder / "");
      return failure_of([&] {
        if (is_study) return static_cast<void>(study(MPI_COMM_SELF, options));
        aprelax::solve(MPI_COMM_SELF, options);
      });
    };
    ASSERT_EQ(job(each.first), "no error");
    EXPECT_EQ(job(each.first), "no error");
    EXPECT_THAT(job(each.second), testing::AllOf(testing::HasSubstr("contradict the checkpoint"),
                                                 testing::HasSubstr(each.stored_as + " (")));
    // The output stores neither the options of a study nor those of the time series.
    if (is_study || each.name == "-diagnostics_interval") continue;
    const Output output(folder / "o.h5");
    const std::string stored = output.texts.at("options");
    EXPECT_THAT(names_of(parse_stored_options(stored, ""), &GivenOption::name),
                testing::Contains(each.stored_as));
    aprelax::solve(MPI_COMM_SELF, stored + "-output " + folder / "again.h5");
    EXPECT_TRUE(read_file(folder / "again.h5") == read_file(folder / "o.h5")) << stored;
  }
}

}  // namespace aprelax::test
