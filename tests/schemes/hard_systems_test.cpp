// Systems on which sharp slopes, or the bounds on each field alone, would go wrong.
#include "harness/gallery.hpp"
#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

const std::string kOneOfEachSide = " -bc outflow -domain -1,1 ";

/// Returns the range of a field over the sum of some others.
Extrema ratio_range(const Fields& fields, std::size_t field,
                    const std::vector<std::size_t>& carrier) {
  Extrema range;
  for (std::size_t c = 0; c < fields[0].size(); ++c) {
    double sum = 0;
    for (const std::size_t k : carrier) sum += fields[k][c];
    const double ratio = fields[field][c] / sum;
    range.include(&ratio, 1);
  }
  return range;
}

/// Returns how much v gains across the left-going waves from w = 1 down to `w` < 0, for the stress
/// w + w^3. Liu's condition makes them a shock to -1/2 at most, and then a fan.
double elastic_gain(double w) {
  const auto speed = [](double strain) { return std::sqrt(1 + 3 * strain * strain); };
  const auto fan = [&](double strain) {
    return strain * speed(strain) / 2 + std::asinh(std::sqrt(3.0) * strain) / std::sqrt(12.0);
  };
  const double behind = std::max(w, -0.5);
  return -std::sqrt((2 - behind - std::pow(behind, 3)) * (1 - behind)) + fan(w) - fan(behind);
}

}  // namespace

/// The state behind the left-going waves is the same on the right side, by symmetry.
TEST(TurningWaves, GiveTheEntropySolutionOfElasticity) {
  // Both sides are pushed to the strain -0.9, through a shock and a fan that it touches.
  const double push = elastic_gain(-0.9);
  const std::string data =
      concat(" -riemann_left 1,", exact_text(-push), " -riemann_right 1,", exact_text(push),
             kOneOfEachSide, "-ts_max_time 0.2 -da_grid_x 1600");
  for (const char* system : {"-fields w,v -flux_w -v -flux_v -(w+w^3)",
                             "-fields w,v -flux_w -v -flux_v -(w+w^3) -relax_fluxes -eps 1e-9"}) {
    with_ap_schemes(system + data, [](const Sampled& run) {
      EXPECT_EQ(run.setup.derived.inflections.caution,
                run.scheme == 0 ? Caution::none : Caution::turning_wave);
      EXPECT_NEAR(run.at(0, -0.1), -0.9, 0.01);
    });
  }
}

TEST(TurningWaves, GiveTheFanBesideASonicShock) {
  // In the fan, x / t = -sqrt(1 + 3 w^2).
  with_ap_schemes(
      "-fields w,v -flux_w -v -flux_v -(w+w^3) -riemann_left 1,0 -riemann_right -1,-4 -ts_max_time "
      "0.2 -da_grid_x 1600" +
          kOneOfEachSide,
      [](const Sampled& run) {
        EXPECT_NEAR(run.at(0, -0.32), std::sqrt((1.6 * 1.6 - 1) / 3),
                    run.within(0.03, 0.015, 0.015));
      });
}

TEST(TurningWaves, AreNotFoundInAGasOrInWater) {
  for (const char* name : {"euler_sod", "euler_blast", "euler_near_vacuum", "dam_break_dry",
                           "dusty_gas", "chromatography"})
    EXPECT_EQ(gallery_case(name, "-scheme ap2").derived.inflections.caution, Caution::none) << name;
}

TEST(CarriedFields, StayInTheRangeOfTheirData) {
  const std::string gas = replace_all(kTypedGas, "m,E", "m,E,s") +
                          "-flux_s s*u -initial_rho x<0.5?1:0.01 -initial_m rho -initial_E "
                          "2.5+rho/2 -ts_max_time 0.3 -da_grid_x 200 ";
  for (const auto& [data, low, high] :
       {std::tuple{"-initial_s rho*(abs(x-0.5)<0.03)", 0.0, 1.0},
        {"-initial_s rho*(0.2+0.1*(sin(40*x)>0)) -bc wall", 0.2, 0.3},
        {"-initial_s rho*(abs(x-0.5)<0.03) -positive rho,p,s -relaxation_s s -eps 1e3", 0.0,
         1.0}}) {
    with_ap_schemes(gas + data, [low = low, high = high](const Sampled& run) {
      const Extrema range = ratio_range(run.fields, 3, {0});
      EXPECT_GE(range.min, low * (1 - 1e-12));
      EXPECT_LE(range.max, high * (1 + 1e-12));
      EXPECT_GT(range.max - range.min, run.within(0.5, 0.9, 0.9) * (high - low));
    });
  }
}

TEST(CarriedFields, MayMakeUpTheirOwnCarrier) {
  with_ap_schemes(
      "-fields a,b,m -positive rho -define_rho a+b -define_u m/rho -flux_a a*u -flux_b b*u -flux_m "
      "m*u+rho "
      "-define_r0 x<0.5?1:0.01 -define_y0 abs(x-0.5)<0.05?0.9:0.1 -initial_a r0*y0 -initial_b "
      "r0*(1-y0) -initial_m r0 "
      "-ts_max_time 0.1 -da_grid_x 200",
      [](const Sampled& run) {
        const Extrema range = ratio_range(run.fields, 0, {0, 1});
        EXPECT_GE(range.min, 0.1 - 1e-12);
        EXPECT_LE(range.max, 0.9 + 1e-12);
        EXPECT_NEAR(run.total(0) + run.total(1), 0.505, 1e-14);
      });
}

TEST(CarriedFields, KeepTheirOrderWhereTheyAreSmooth) {
  const std::string gas = replace_all(kTypedGas, "m,E", "m,E,s") +
                          "-flux_s s*u -define_r1 1+0.2*sin(2*pi*(x-t)) -exact_rho r1 -exact_m r1 "
                          "-exact_E 2.5+r1/2 -exact_s r1*cos(2*pi*(x-t)+1) "
                          "-ts_max_time 0.3 -study_levels 3 -scheme ";
  EXPECT_GT(study_rows(gas + "ap2").back().exact.value().orders[0], 1.9);
  EXPECT_GT(study_rows(gas + "ap3").back().exact.value().orders[0], 2.8);
}

/// Sound in this mixture of gas and water is 70 times as slow as the frozen waves. The exact
/// solution of the equilibrium has u from 0 to 3.865.
TEST(SlowEquilibria, DoNotOscillate) {
  with_ap_schemes(
      "-fields m1,m2,m,ra -positive m1,m2,al,be -define_rho m1+m2 -define_u m/rho -define_al "
      "ra/rho -define_be 1-al "
      "-define_p1 1e5+300^2*(m1/al-1) -define_p2 1e5+1500^2*(m2/be-1000) -flux_m1 m1*u -flux_m2 "
      "m2*u "
      "-flux_m m*u+al*p1+be*p2 -flux_ra ra*u -relaxation_ra rho*(p2-p1) -initial_m1 x<0.5?1:0.5 "
      "-initial_m2 x<0.5?500.02:500 "
      "-initial_m 0 -initial_ra (m1+m2)/2 -domain 0.25,0.75 -bc outflow -da_grid_x 200 "
      "-ts_max_time 0.005 -eps 1e-8",
      [](const Sampled& run) {
        const Extrema u = ratio_range(run.fields, 2, {0, 1});
        EXPECT_GT(u.min, -1e-3);
        EXPECT_NEAR(u.max, 3.865, run.within(1.6, 0.05, 0.12));
      });
}

/// The gas on the right has c^2 = 1.05 and u = 0.5.
TEST(Vacuum, GetsItsFan) {
  with_ap_schemes(
      kTypedGas +
          "-riemann_left 0,0,0 -riemann_right 2,1,4 -bc outflow -da_grid_x 400 -ts_max_time 0.05",
      [](const Sampled& run) {
        const auto exact = [](double x) {
          return 2 *
                 std::pow(
                     std::clamp((5 + ((x - 0.5) / 0.05 - 0.5) / std::sqrt(1.05)) / 6, 0.0, 1.0), 5);
        };
        EXPECT_LT(l1_error(run.fields[0], run.setup.grid(), exact) / run.setup.grid().dx(),
                  run.within(5, 1.5, 1.5));
      });
}

TEST(Contacts, AtRestStayExact) {
  for (const auto& [more, light] :
       {std::pair{"ap2", 0.1}, {"ap2 -source_m 0*x*rho", 0.1}, {"ap3", 0.2}}) {
    const Fields gas = solve(concat(kTypedGas, "-riemann_left 1,0,2.5 -riemann_right ", light,
                                    ",0,2.5 -bc outflow -ts_max_time 0.1 -scheme ", more));
    EXPECT_NEAR(gas[0][49], 1, 1e-10) << more;
    EXPECT_NEAR(gas[0][50], light, 1e-10) << more;
  }
}

/// At u = 0, the Jacobian of this flux is a companion matrix.
TEST(WaveSpeeds, AreTheTrueOuterOnesWithoutAnySymmetry) {
  const ModelPtr model = setup_from(
                             "-fields u,v,w -flux_u v -flux_v w -flux_w -1.5*u+2*v+2.5*w+u^3 "
                             "-initial_u 0 -initial_v 0 -initial_w 0")
                             .model;
  const StateBuffer state(3, 1);
  const RowBuffer speeds(2, 1);
  model->transport->wave_speeds(state, speeds.rows());
  // lambda^3 - 2.5 lambda^2 - 2 lambda + 1.5 = (lambda + 1)(lambda - 0.5)(lambda - 3)
  EXPECT_THAT(speeds[0][0], testing::AllOf(testing::Le(-1), testing::Gt(-1.01)));
  EXPECT_THAT(speeds[1][0], testing::AllOf(testing::Ge(3 - 1e-14), testing::Lt(3.01)));
}

/// The end gives u and takes p from inside. It must reflect sound, and not amplify it.
TEST(PartialInflow, DoesNotFeedTheWavesThatItReflects) {
  with_ap_schemes(
      "-fields p,u -odd u -flux_p u -flux_u p -initial_p x<0.5 -initial_u 0 -inflow_left_u 0 "
      "-bc_right wall -ts_max_time 200 -da_grid_x 30",
      [](const Sampled& run) {
        EXPECT_LT(std::ranges::max(run.fields[0]), 1.2);
        EXPECT_NEAR(run.total(0), 0.5, run.within(0.02, 1e-10, 0.01));
      });
}

}  // namespace aprelax::test
