#include <gmock/gmock.h>

#include <cmath>

#include "families/system/typed_model.hpp"
#include "harness/solve.hpp"
#include "time_loop/diagnostics.hpp"

namespace aprelax::test {
namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string kTypedEuler =
    "-fields rho,m,E -define_u m/rho -define_p 0.4*(E - m*u/2) -flux_rho m -flux_m m*u + p "
    "-flux_E (E + p)*u -positive rho,p ";
const std::string kKineticBroadwell =
    "-fields fp,f0,fm -define_c fp*fm - f0^2 -flux_fp fp -flux_fm -fm -relaxation_fp c "
    "-relaxation_f0 -c -relaxation_fm c ";
const std::string kTwoWaves = "-fields u,v -flux_u v -flux_v u -initial_u 1+x -initial_v 1 ";

/// Without data of its own.
ModelPtr typed_model(const std::string& options) {
  const std::size_t count = std::ranges::count(split(options, ' ')[1], ',') + 1;
  const std::string state = join(std::vector<std::string>(count, "1"), ",");
  return request_from(concat(options, " -riemann_left ", state, " -riemann_right ", state))
      .problem.model.build(1, 1);
}

/// The flux and then the two bounds on its speeds.
State flux_at(const Model& model, const State& state) {
  const StateBuffer in(model.field_count(), 1);
  const RowBuffer out(model.field_count() + 2, 1);
  deinterleave_rows(state.data(), in.rows(), model.field_count(), 1);
  model.transport->flux(in, out.rows());
  model.transport->wave_speeds(in, out.rows().from_row(model.field_count()));
  State values(out.row_count());
  interleave_rows(out.rows(), values.data(), out.row_count(), 1);
  return values;
}

Fields combined(const Matrix& weights, const Fields& fields) {
  Fields result(weights.size(), std::vector<double>(fields[0].size()));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t k = 0; k < fields.size(); ++k) {
      for (std::size_t c = 0; c < fields[k].size(); ++c)
        result[i][c] += weights[i][k] * fields[k][c];
    }
  }
  return result;
}

struct Rewriting {
  std::string typed;
  /// From its fields to the built-in ones.
  Matrix to_built_in;
};

void expect_same_as_built_in(const std::string& built_in,
                             const std::vector<Rewriting>& rewritings) {
  for (const char* scheme : {"ap1 -beta 3", "ap2", "ap3"}) {
    for (const char* eps : {"0", "1e-3", "1", "inf"}) {
      const std::string common =
          concat(" -da_grid_x 64 -ts_max_time 0.2 -scheme ", scheme, " -eps ", eps);
      const Fields expected = solve(built_in + common);
      for (const Rewriting& each : rewritings) {
        EXPECT_LT(
            largest_difference(combined(each.to_built_in, solve(each.typed + common)), expected),
            1e-11)
            << each.typed << common;
      }
    }
  }
}

std::string refusal_of_system(const std::string& options) {
  return failure_of([&] { setup_from(options); });
}

}  // namespace

TEST(TypedSystems, JinXinEqualsTheBuiltInModel) {
  const std::string data = " -define_u0 0.2+0.3*sin(2*pi*x) -define_v0 u0^2 ";
  expect_same_as_built_in(
      "-jinxin_source classic -jinxin_a 4 -initial_u u0" + data,
      {{"-fields u,v -flux_u v -flux_v 4*u -equilibrium_v u^2 -initial_u u0" + data,
        {{1, 0}, {0, 1}}},
       {"-fields v,u -flux_u v -flux_v 4*u -relaxation_v v-u^2 -initial_u u0" + data,
        {{0, 1}, {1, 0}}},
       {"-fields u -flux_u u^2 -relax_fluxes -jinxin_a 4 -initial_u u0" + data, {{1, 0}, {0, 1}}},
       {"-fields w,z -flux_w 2*w -flux_z -2*z -define_r (2*(w-z)-(w+z)^2)/4 -relaxation_w r "
        "-relaxation_z -r -initial_w u0/2+v0/4 -initial_z u0/2-v0/4" +
            data,
        {{1, 1}, {2, -2}}}});
}

TEST(TypedSystems, NonlinearJinXinEqualsTheBuiltInModel) {
  const std::string data = " -initial_u 0.2+0.3*sin(2*pi*x) -initial_v 0.1 ";
  const std::string system = "-fields u,v -flux_u v -flux_v 4*u" + data + "-relaxation_v ";
  const Matrix same{{1, 0}, {0, 1}};
  // A multiple of v - A, a source that is not built as one, and one that hides its equilibrium.
  expect_same_as_built_in("-jinxin_source nonlinear -jinxin_a 4" + data,
                          {{"-jinxin_a 4 -jinxin_relaxation (v-u^2)/(1+u^2+v^2)" + data, same},
                           {system + "(u^2-v)/(-1-u^2-v^2)", same},
                           {system + "v/(1+u^2+v^2)-u^2/(1+u^2+v^2)", same}});
}

TEST(TypedSystems, FindTheEquilibriumInALinearNumerator) {
  const auto has_formulas = [](const std::string& source) {
    return system::TypedModel::system_of(
               *typed_model("-fields u,v,w -flux_u v -flux_v u -relaxation_w w -relaxation_v " +
                            source))
        .formulas.relaxation.has_equilibrium();
  };
  EXPECT_TRUE(has_formulas("u*exp(v)*(v-u^2)/(1+w^2)"));
  for (const std::string source :
       {"(v^3-u)/(1+v^2)", "(v-w)/(1+v^2)", "max(v,2*v)/(1+v^2)", "v*(2+sin(v))"})
    EXPECT_FALSE(has_formulas(source)) << source;
}

TEST(TypedSystems, WatchTheirPositivesInOnePassToo) {
  // In the first step, v relaxes to -1.
  for (const std::string scheme : {"ap1", "ap2"}) {
    EXPECT_THAT(
        failure_of([&] {
          solve(concat(kTwoWaves, "-equilibrium_v -1 -positive v -eps 0 -ts_max_steps 9 -scheme ",
                       scheme));
        }),
        testing::AllOf(testing::StartsWith("3: "), HasSubstr("step 1")));
  }
}

TEST(TypedSystems, BroadwellEqualsTheBuiltInModel) {
  const std::string data =
      " -define_r0 1+0.3*sin(2*pi*x) -define_m0 0.2*cos(2*pi*x) -define_z0 (r0+m0^2/r0)/2 ";
  const std::string moments = "-initial_rho r0 -initial_m m0" + data;
  expect_same_as_built_in(
      "-model broadwell " + moments,
      {{"-fields rho,m,z -flux_rho m -flux_m z -flux_z m -relaxation_z rho*z-(rho^2+m^2)/2 "
        "-positive rho " +
            moments,
        {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
       {kKineticBroadwell + "-initial_fp (z0+m0)/2 -initial_f0 (r0-z0)/2" + data,
        {{1, 2, 1}, {1, 0, -1}, {1, 0, 1}}}});
}

TEST(TypedSystems, FindTheirConservedQuantities) {
  const ModelPtr broadwell = typed_model(kKineticBroadwell);
  EXPECT_THAT(broadwell->conserved_names(), ElementsAre("fp - fm", "f0 + fm"));
  EXPECT_TRUE(broadwell->relaxation->is_linear);

  const auto conserved = [](const std::string& relaxation) {
    return typed_model("-fields a,b,c -flux_a a " + relaxation)->relaxation->conserved_weights();
  };
  EXPECT_EQ(conserved("-relaxation_a (a-c)/3 -relaxation_c 2*(c-a)"),
            (Matrix{{1, 0, 1.0 / 6}, {0, 1, 0}}));
  EXPECT_EQ(conserved("-equilibrium_a b -relaxation_b b-a"), (Matrix{{1, 1, 0}, {0, 0, 1}}));
  EXPECT_EQ(conserved("-relaxation_a 1e9*(a-b) -relaxation_b 1e9*(b-a)+b-c -relaxation_c c-b"),
            (Matrix{{1, 1, 1}}));
  EXPECT_EQ(conserved("-equilibrium_a 1 -equilibrium_b a -equilibrium_c b"), Matrix{});
  // Terms that vanish, underflow or have no value at ordinary states.
  for (const std::string rate : {"(a>1e6)*c", "exp(-1e5/a)*c", "sqrt(a-1e9)*c", "max(c-1e4,0)"}) {
    EXPECT_EQ(conserved(concat("-relaxation_c ", rate, " -relaxation_b -5*(", rate, ")")),
              (Matrix{{1, 0, 0}, {0, 1, 5}}))
        << rate;
  }
  EXPECT_FALSE(typed_model("-fields u,v -flux_u v -flux_v u -relaxation_v max(v-u,2*(v-u))")
                   ->relaxation->is_linear);
}

TEST(TypedSystems, SixtyFourVelocitiesRelaxIndependently) {
  std::vector<std::string> fields;
  std::vector<std::string> flows;
  std::string options;
  for (int k = 0; k < 64; ++k) {
    fields.push_back(concat("f", k));
    const std::string speed = concat("(", k, "-31.5)/10");
    flows.push_back(concat(speed, "*f", k));
    // The mean square of the speeds is 3.4125.
    options += concat(" -flux_f", k, " ", flows.back(), " -equilibrium_f", k, " (rho+m*", speed,
                      "/3.4125)/64");
  }
  const ModelPtr model = typed_model(concat("-fields ", join(fields, ","), options, " -define_rho ",
                                            join(fields, "+"), " -define_m ", join(flows, "+")));
  EXPECT_EQ(model->conserved_count(), 2);
  EXPECT_EQ(system::TypedModel::system_of(*model).formulas.relaxation.couplings.size(), 62U);
  EXPECT_TRUE(model->relaxation->is_linear);
  EXPECT_EQ(model->variables.to_fields, model->variables.from_fields);
}

TEST(TypedSystems, DiagonaliseALinearFlux) {
  // Acoustics in SI units, a repeated speed, and a field that does not move.
  const ModelPtr model =
      typed_model("-fields p,u,s,w,z -flux_p 2.25e9*u -flux_u p/1000 -flux_s 3*s+p -flux_w 3*w+u");
  EXPECT_THAT(model->transport->speeds, ElementsAre(1500, 3, 3, -1500, 0));
  const State flux = flux_at(*model, {1e5, 2, 3, 4, 5});
  const State expected{4.5e9, 100, 100009, 14, 0};
  for (std::size_t k = 0; k < expected.size(); ++k)
    EXPECT_NEAR(flux[k], expected[k], 1e-12 * expected[k]);
}

TEST(TypedSystems, BoundTheSpeedsOfEachBlock) {
  // u = 2 and c^2 = 1.4; the passive scalar adds nothing to u +- c.
  const State gas = flux_at(*typed_model(replace_all(kTypedEuler, "m,E", "m,E,s") + "-flux_s s*u"),
                            {1, 2, 4.5, 0.3});
  EXPECT_NEAR(gas[4], 2 - std::sqrt(1.4), 1e-13);
  EXPECT_NEAR(gas[5], 2 + std::sqrt(1.4), 1e-13);

  // Six species at the speed V = 1 - rho: the eigenvalues are V five times, and V - rho.
  std::string options = "-fields a,b,c,d,f,g -define_V 1-(a+b+c+d+f+g)";
  for (const std::string name : {"a", "b", "c", "d", "f", "g"})
    options += concat(" -flux_", name, " ", name, "*V");
  const State traffic = flux_at(*typed_model(options), {0.05, 0.1, 0.15, 0.1, 0.1, 0.1});
  EXPECT_NEAR(traffic[6], -0.2, 1e-14);
  EXPECT_THAT(traffic[7], testing::AllOf(testing::Ge(0.4), testing::Lt(0.5)));
}

TEST(TypedSystems, HaveAValueInVacuum) {
  EXPECT_THAT(flux_at(*typed_model(kTypedEuler), {0, 0, 0}), testing::Each(0));
  for (const std::string ratio : {"q^2/h", "q^2*h^-1", "h*(q/h)^2"}) {
    const ModelPtr model = typed_model(concat("-fields h,q,b -flux_h q -flux_q b+h^2+", ratio));
    EXPECT_THAT(flux_at(*model, {0, 0, 7}), ElementsAre(0, 7, 0, 0, 0)) << ratio;
  }
  EXPECT_EQ(flux_at(*typed_model("-fields u -flux_u sin(u)/u"), {0})[0], 1);
}

TEST(TypedSystems, FillInARelaxedFieldWhereverItStands) {
  const auto data = [](const std::string& options) {
    const Fields fields = solve(options + " -da_grid_x 1 -ts_max_time 0");
    State state;
    for (const auto& field : fields) state.push_back(field[0]);
    return state;
  };
  const auto near = [](const State& state) { return testing::Pointwise(DoubleNear(1e-14), state); };
  EXPECT_THAT(data(kKineticBroadwell + "-initial_fp 2 -initial_f0 3"), near({2, 3, 4.5}));
  const std::string root = "-fields v,u,w -flux_u v -flux_v u -relaxation_v v^2-u ";
  EXPECT_THAT(data(root + "-initial_u 0.64 -initial_w 2*u"), near({0.8, 0.64, 1.28}));
  const ScratchFolder folder;
  write_file(folder / "table", "w,u\n5,0.64\n");
  EXPECT_THAT(data(root + "-initial_file " + folder / "table"), near({0.8, 0.64, 5}));
  EXPECT_THAT(refusal_of_system(root + "-initial_v 1"),
              HasSubstr("-initial_u, -initial_w are missing"));
  EXPECT_THAT(refusal_of_system(root + "-initial_u v -initial_w 1"),
              HasSubstr("needs this one first"));
}

TEST(TypedSystems, BetaBoundsTheSpectralRadiusInAnyUnits) {
  // The eigenvalues of dR/dU are 0, 1 and 3.
  const auto setup = setup_from(
      "-fields u,a,b -flux_u u -relaxation_a 2*a-1e6*b -relaxation_b 2*b-a/1e6 -initial_u x");
  EXPECT_GE(setup.beta(), 1.1 * 3 * (1 - 1e-12));
  EXPECT_LT(setup.beta(), 1.1 * 3 * 1.05);
}

TEST(TypedSystems, ThatCannotWorkAreRefusedWithTheCause) {
  const std::string sod = kTypedEuler + "-riemann_left 1,0,2.5 -riemann_right 0.125,0,0.25 ";
  const std::vector<std::pair<std::string, std::string>> faults{
      {kTwoWaves + "-flux_v -u", R"(complex eigenvalues 0 +- 1i; see -flux_u "v", -flux_v "-u")"},
      {kTwoWaves + "-flux_v 0", "eigenvalue 0 of dF/dU is defective"},
      {kTwoWaves + "-flux_u 0.1*u+0.3*v -flux_v 0.7*v-0.3*u",
       "eigenvalue 0.4 of dF/dU is defective"},
      {kTwoWaves + "-flux_v 3*u-u^2", "not hyperbolic at u = 1.5"},
      {kTwoWaves + "-flux_v 1/(u-2)", "-flux_v \"1/(u-2)\" is inf at u = 2, v = 1"},
      {kTwoWaves + "-flux_u 0 -flux_v 1", "nothing moves"},
      {kTwoWaves + "-equilibrium_v u/2 -relaxation_v v-u/3", "R must vanish at the equilibrium"},
      {kTwoWaves + "-equilibrium_v u -relaxation_v v-u/2 -relaxation_u u/2-v",
       "R must vanish at the equilibrium"},
      {kTwoWaves + "-relaxation_v v^2+1 -initial_v 0 -eps 0", "needs an equilibrium"},
      {kTwoWaves + "-relaxation_u eps*u -eps 0", "-source_FIELD"},
      {kTwoWaves + "-define_a b -define_b c+u -define_c a", "circular: a needs b needs c needs a"},
      {kTwoWaves + "-flux_w u", "-flux_w: the fields of the system are u, v"},
      {kTwoWaves + "-source_w u", "-source_w: the fields of system are u, v"},
      {kTwoWaves + "-positive w", "-positive: 'w' is not one of u, v"},
      {kTwoWaves + "-define_u 1", "u is the name of a field"},
      {kTwoWaves + "-flux_v u/eps^2 -eps 0", "diffusive scaling"},
      {"-fields u,t", "'t' cannot be the name of a field"},
      {"-fields u,u", "lists u twice"},
      {"-flux_u u", "needs -fields"},
      {sod + "-bc wall", "a wall needs -odd"},
      {sod + "-bc wall -odd m,E", "-odd is not a symmetry of the flux"},
      {sod + "-riemann_left 1,3,1", "p must be positive, not -1.4"},
      {kTypedEuler + "-initial_rho 1 -initial_m E -initial_E 3", "E cannot be used here"},
      {"-fields T -flux_T t*T -initial_T 1", "t cannot be used here"}};
  for (const auto& [options, words] : faults)
    EXPECT_THAT(refusal_of_system(options),
                testing::AllOf(testing::StartsWith("2: "), HasSubstr(words)));
}

TEST(TypedSystems, WarnOfUnstableRelaxationAndOfDiffusiveScaling) {
  // A river is unstable above the Froude number 2.
  for (const char* friction : {"-equilibrium_q F*h^1.5", "-relaxation_q q*abs(q)/h^2-F^2*h"}) {
    const std::string river =
        concat("-fields h,q -flux_h q -flux_q q^2/h+h^2/2 -initial_h 1+sin(2*pi*x)/100 ", friction,
               " -ts_max_time 0.1 -constant_F ");
    EXPECT_THAT(setup_from(river + "1.95").derived.warnings, IsEmpty());
    EXPECT_THAT(setup_from(river + "2.05").derived.warnings,
                Contains(HasSubstr("sub-characteristic")));
  }
  EXPECT_THAT(setup_from(kTwoWaves + "-equilibrium_v 1.1*u").derived.warnings,
              Contains(HasSubstr("the wave speed 1.1, outside the model's -1 to 1")));
  EXPECT_THAT(setup_from(kTwoWaves + "-flux_v u/eps -equilibrium_v 0").derived.warnings,
              Contains(HasSubstr("not asymptotic preserving")));
  EXPECT_THAT(setup_from(kTwoWaves + "-flux_v u*(1+eps) -equilibrium_v 0").derived.warnings,
              IsEmpty());
}

}  // namespace aprelax::test
