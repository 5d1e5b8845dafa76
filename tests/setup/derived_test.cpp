#include <gmock/gmock.h>

#include "aprelax/aprelax.hpp"
#include "families/family.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

/// Between them, these give every part of the derived value a role.
const std::vector<std::string> kDerivingProblems{
    "-model broadwell -initial_rho 1 -initial_m 'sin(2*pi*x)/2' -initial_z 0.9 -scheme ap3",
    "-jinxin_equilibrium u^3 -riemann_left 1,1 -riemann_right -1,-1 -eps 1e-6 -scheme ap2",
    "-fields h,q -flux_h q -flux_q q^2/h+h^2/2 -source_q -40*q^3 -initial_h 1+x -initial_q 1 "
    "-inflow_left_h 1 -scheme ap2",
    "-model bgk -riemann_left 1,0,1 -riemann_right 0.01,0,1 -bgk_frequency rho -bgk_velocities 32"};

/// Stands for a later version, in which each scheme has another CFL number and each preset another
/// beta.
class OtherDefaults {
 public:
  OtherDefaults() {
    for (SchemeKind& kind : kinds_) kind.default_cfl *= 0.8;
    for (Family& family : families_) {
      for (Preset& preset : family.presets)
        preset.bounds = replace_all(preset.bounds, "-beta ", "-beta 2");
    }
  }
  ~OtherDefaults() {
    kinds_ = old_kinds_;
    families_ = old_families_;
  }

 private:
  std::vector<SchemeKind>& kinds_ = const_cast<std::vector<SchemeKind>&>(scheme_kinds());
  std::vector<Family>& families_ = const_cast<std::vector<Family>&>(families());
  std::vector<SchemeKind> old_kinds_ = kinds_;
  std::vector<Family> old_families_ = families_;
};

}  // namespace

TEST(DerivedValues, RestoreTheSameRunFromTheirNotes) {
  for (const std::string& problem : kDerivingProblems) {
    const aprelax::Setup setup = setup_from(problem + " -ts_max_time 0.1");
    Notes notes;
    setup.derived.write(notes, "first.");
    EXPECT_FALSE(Derived::read(notes, "second."));
    const aprelax::Setup again =
        restore(setup.problem, Derived::read(Notes(notes.lines()), "first.").value_or(Derived{}));
    EXPECT_TRUE(same_bits(solve(again), solve(setup))) << problem;
    EXPECT_EQ(again.derived.warnings, setup.derived.warnings);
    EXPECT_EQ(again.derived.findings, setup.derived.findings);
    EXPECT_EQ(again.derived.speed_bound.origin, setup.derived.speed_bound.origin);
  }
}

TEST(DerivedValues, RestoreTheSameRunFromAnOutputFile) {
  for (const std::string& problem : kDerivingProblems) {
    const ScratchFolder folder;
    const std::string options = problem + " -ts_max_time 0.1";
    aprelax::solve(MPI_COMM_SELF, options + " -output " + folder / "o.h5");
    const Output output(folder / "o.h5");
    const Derived derived = Derived::read(Notes(output.texts.at("setup")), "").value_or(Derived{});
    EXPECT_TRUE(
        same_bits(solve(restore(request_from(options).problem, derived)), output.snapshots.back()))
        << problem;
  }
}

TEST(DerivedValues, CarryAnOldJobThroughAChangeOfDefaults) {
  std::vector<std::string> problems = kDerivingProblems;
  problems.emplace_back("-problem broadwell_smooth");
  for (const std::string& problem : problems) {
    const ScratchFolder folder;
    const std::string options = problem + " -ts_max_time 0.1";
    const std::string job =
        concat(options, " -resume -checkpoint ", folder / "c.h5", " -output ", folder / "o.h5");
    const Fields whole = solve(options);
    aprelax::solve(MPI_COMM_SELF, job + " -ts_max_steps 2");

    const OtherDefaults later;
    ASSERT_FALSE(same_bits(solve(options), whole)) << problem;
    aprelax::solve(MPI_COMM_SELF, job);
    EXPECT_TRUE(same_bits(Output(folder / "o.h5").snapshots.back(), whole)) << problem;
  }
}

}  // namespace aprelax::test
