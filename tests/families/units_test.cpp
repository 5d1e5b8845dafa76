// A change of units is a symmetry of the equations, so it must change no result and no finding.
#include <gmock/gmock.h>

#include <cmath>
#include <regex>
#include <set>

#include "equations/breakdown.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

/// Holds the factor by which a change of units multiplies each field, x, t and eps.
using UnitFactors = std::map<std::string, double>;

std::vector<GivenOption> options_in(const std::string& text) {
  OptionReader reader([](const std::string& path) { return read_file(path); });
  reader.add_line(text, "");
  return reader.options();
}

std::vector<std::string> fields_in(const std::string& options) {
  for (const GivenOption& option : options_in(options)) {
    if (option.name == "-fields") return split(option.value.value_or(""), ',');
  }
  return {};
}

UnitFactors random_units(const std::string& options, Random& random) {
  UnitFactors units;
  for (const std::string& name : fields_in(options))
    units[name] = std::pow(10, random.between(-25, 25));
  units["x"] = std::pow(10, random.between(-25, 25));
  units["eps"] = units["t"] = std::pow(10, random.between(-25, 25));
  return units;
}

/// Returns `factor` times the formula, whose names now stand for quantities in the new units.
std::string scaled_formula(const std::string& formula, const UnitFactors& units, double factor) {
  static const std::regex kWord(R"([\w.]+)");
  std::string text;
  for (std::sregex_token_iterator part(formula.begin(), formula.end(), kWord, {-1, 0}), end;
       part != end; ++part) {
    const std::string word = *part;
    if (word == "dx") text += exact_text(units.at("x")) + "*";
    text += units.contains(word) ? concat("(", word, "/", exact_text(units.at(word)), ")") : word;
  }
  return concat(exact_text(factor), "*(", text, ")");
}

/// Returns the factor of an option that is one formula or number, or none if it has no unit.
std::optional<double> factor_of(const std::string& name, const UnitFactors& units) {
  const double x = units.at("x");
  const double t = units.at("t");
  const UnitFactors of_a_field{{"-flux_", x / t},
                               {"-source_", 1 / t},
                               {"-equilibrium_", 1},
                               {"-relaxation_", 1},
                               {"-initial_", 1},
                               {"-inflow_left_", 1},
                               {"-inflow_right_", 1},
                               {"-exact_", 1},
                               {"-boundary_flux_left_", x / t},
                               {"-boundary_flux_right_", x / t}};
  for (const auto& [stem, factor] : of_a_field) {
    if (name.starts_with(stem)) return factor * units.at(name.substr(stem.size()));
  }
  if (name.starts_with("-define_")) return 1;
  const UnitFactors others{{"-riemann_x", x},   {"-eps", t},   {"-eps_profile", t},
                           {"-ts_max_time", t}, {"-ts_dt", t}, {"-max_speed", x / t}};
  if (others.contains(name)) return others.at(name);
  const std::set<std::string> plain{
      "-fields",          "-positive",  "-odd", "-bc",   "-bc_left", "-bc_right",
      "-scheme",          "-da_grid_x", "-cfl", "-beta", "-ts_type", "-ts_max_steps",
      "-steady_tolerance"};
  EXPECT_TRUE(plain.contains(name) || name.starts_with("-constant_"))
      << "this test needs the unit of " << name;
  return {};
}

/// Rewrites the options of a typed system. The defaults that have a unit are written out.
std::string in_units(const std::string& options, const UnitFactors& units) {
  const std::vector<std::string> fields = fields_in(options);
  std::string text;
  for (const GivenOption& option : options_in("-domain 0,1 -eps 0.01 -ts_max_time 1 " + options)) {
    std::string value = option.value.value_or("");
    if (option.name == "-domain" || option.name == "-riemann_left" ||
        option.name == "-riemann_right") {
      std::vector<std::string> parts = split(value, ',');
      for (std::size_t k = 0; k < parts.size(); ++k) {
        const std::string name =
            option.name == "-domain"
                ? "x"
                : fields[parts.size() == fields.size()
                             ? k
                             : request_from(options).problem.model.short_state[k]];
        parts[k] = scaled_formula(parts[k], units, units.at(name));
      }
      value = join(parts, ",");
    } else if (option.name.starts_with("-table_")) {
      value = source_path(concat("run/cases/", value));
    } else if (const auto factor = factor_of(option.spelling, units)) {
      value = scaled_formula(value, units, *factor);
    }
    text += concat(" ", option.spelling, " '", value, "'");
  }
  return text;
}

std::vector<std::string> without_numbers(const std::vector<std::string>& messages) {
  static const std::regex kNumberOrFormula(R"("[^"]*"|-?\d[\d.]*(e[-+]?\d+)?)");
  return names_of(messages, [](const std::string& message) {
    return std::regex_replace(message, kNumberOrFormula, "#");
  });
}

/// Returns the largest difference in any field, relative to that field's size.
double difference_in_units(const Fields& expected, const Fields& scaled,
                           const std::vector<std::string>& fields, const UnitFactors& units) {
  double worst = 0;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    std::vector<double> back = scaled[k];
    for (double& value : back) value /= units.at(fields[k]);
    const double size = largest_difference({expected[k]}, {std::vector<double>(back.size())});
    const double difference = largest_difference({expected[k]}, {back});
    if (difference > 0) worst = std::max(worst, difference / size);
  }
  return worst;
}

void expect_same_in_any_units(const std::string& system, Random& random, double tolerance = 1e-10) {
  constexpr int kDraws = 3;
  for (const char* scheme : {"ap1", "ap2", "ap3"}) {
    const std::string options = concat(system, " -da_grid_x 50 -scheme ", scheme);
    const Setup plain = setup_from(options);
    const Fields expected = solve(plain);
    for (int draw = 0; draw < kDraws; ++draw) {
      const UnitFactors units = random_units(options, random);
      const std::string rewritten = in_units(options, units);
      SCOPED_TRACE(rewritten);
      const std::string failure = failure_of([&] {
        const Setup scaled = setup_from(rewritten);
        EXPECT_EQ(scaled.model->relaxation->relaxed, plain.model->relaxation->relaxed);
        EXPECT_EQ(without_numbers(scaled.derived.warnings),
                  without_numbers(plain.derived.warnings));
        EXPECT_LT(difference_in_units(expected, solve(scaled), plain.model->fields, units),
                  tolerance);
      });
      EXPECT_EQ(failure, "no error");
    }
  }
}

/// Returns the weights of the fields in each conserved quantity, in the old units.
Matrix conserved_in_units(const std::string& system, const UnitFactors& units) {
  const std::vector<std::string> fields = fields_in(system);
  const std::string state = join(std::vector<std::string>(fields.size(), "1"), ",");
  const ModelPtr model =
      request_from(in_units(concat(system, " -flux_", fields[0], " ", fields[0], " -riemann_left ",
                                   state, " -riemann_right ", state),
                            units))
          .problem.model.build(1, 1);
  Matrix weights = model->relaxation->conserved_weights();
  const std::vector<int> own = model->relaxation->unrelaxed();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    for (std::size_t k = 0; k < fields.size(); ++k)
      weights[i][k] *= units.at(fields[k]) / units.at(fields[own[i]]);
  }
  return weights;
}

/// The weights must be exact in the units of the formulas, and within the tolerance in others.
void expect_conserved(const std::string& system, const Matrix& expected, double tolerance = 1e-13) {
  SCOPED_TRACE(system.substr(0, 600));
  Random random(7);
  UnitFactors same = random_units(system, random);
  for (auto& [name, factor] : same) factor = 1;
  EXPECT_EQ(conserved_in_units(system, same), expected);
  for (int draw = 0; draw < 4; ++draw) {
    const Matrix found = conserved_in_units(system, random_units(system, random));
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t i = 0; i < found.size(); ++i)
      EXPECT_THAT(found[i], testing::Pointwise(testing::DoubleNear(tolerance), expected[i]));
  }
}

const std::string kGasInAnyUnits =
    "-fields rho,m,E -define_u m/rho -define_p 0.4*(E - m*u/2) -flux_rho m -flux_m m*u + p "
    "-flux_E (E + p)*u -positive rho,p ";

}  // namespace

TEST(Units, ChangeNoSolutionOfTheGallery) {
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("run/cases")))
    files.insert(entry.path());
  Random random(1);
  int systems = 0;
  for (const std::filesystem::path& file : files) {
    // The flows over a bed or through a pipe go on for long, and their first steps show enough.
    const std::string options =
        concat("-options_file '", file.string(), "'",
               read_file(file).find("dx(") != std::string::npos ? " -ts_max_steps 60" : "");
    // A moving shore leaves films, which end at the one threshold that has a unit.
    if (file.extension() != ".opts" || fields_in(options).empty() || file.stem() == "thacker")
      continue;
    SCOPED_TRACE(file.filename().string());
    // The limiter of ap3 amplifies rounding where a pulse of two cells meets the layer.
    expect_same_in_any_units(options, random, file.stem() == "layered_medium" ? 1e-9 : 1e-10);
    ++systems;
  }
  EXPECT_GE(systems, 20);
}

TEST(Units, ChangeNoSolutionOfOtherSystems) {
  Random random(2);
  // Waves that drive others only one way, between walls.
  expect_same_in_any_units(
      "-fields p,u,s,w -flux_p 4*u -flux_u p -flux_s w + u -flux_w 9*s + p/2 -odd u,w -bc wall "
      "-initial_p (x < 0.31) -initial_u 0 -initial_s 0 -initial_w 0 -ts_max_time 0.2",
      random);
  // A smooth contact, and a scalar with a jump of its own.
  expect_same_in_any_units(
      replace_all(kGasInAnyUnits, "m,E", "m,E,s") +
          "-flux_s s*u -initial_rho 1 + sin(2*pi*x)/2 -initial_m rho -initial_E 2.5 + rho/2 "
          "-initial_s (abs(x - 0.4) < 0.1234)*rho -ts_max_time 0.1",
      random);
  // A flux that is not convex, within an invariant box.
  expect_same_in_any_units(
      "-fields u,v -flux_u v -flux_v 16*u -equilibrium_v u^3 -initial_u x < 0.3 ? 1 : -1 "
      "-eps 1e-5 -ts_max_time 0.1",
      random);
  // An equilibrium without a formula, and one that depends on the path.
  expect_same_in_any_units(
      "-fields u,v -flux_u v -flux_v 4*u -relaxation_v v+v^3-u/2 -initial_u sin(2*pi*x) -eps 1e-3 "
      "-ts_max_time 0.1",
      random);
  expect_same_in_any_units(kGasInAnyUnits +
                               "-relaxation_m m -relaxation_E m*u -initial_rho 1 -initial_m "
                               "cos(2*pi*x) -initial_E 3 -eps 1e-4 -ts_max_time 0.1",
                           random);
  // A narrow source, and a pulse of inflow.
  expect_same_in_any_units(
      "-fields c -flux_c c -initial_c 0 -source_c 500*(abs(x-0.31)<0.001)-c -inflow_left_c "
      "exp(-((t-0.1)/0.001)^2) -ts_max_time 0.3",
      random);
  // A root, whose slope on a dry bed is a limit.
  expect_same_in_any_units(
      "-fields h -flux_h h + h*sqrt(h) -positive h -initial_h (x < 0.3) -ts_max_time 0.1", random);
}

TEST(Units, AnInterstellarGasIsHyperbolic) {
  const auto setup =
      setup_from(kGasInAnyUnits +
                 "-initial_rho 9e-25 -initial_m 9e-18 -initial_E 4.75e-11 -domain 0,3e18 "
                 "-ts_max_time 1e10");
  // The speeds are u -+ c, with u = 1e7 and c^2 = 1.4 x 1e-12 / 9e-25.
  EXPECT_THAT(setup.derived.findings,
              testing::Contains("speeds from 8.753e+06 to 1.125e+07 in the data"));
}

TEST(Units, HideNoFaultOfASystem) {
  const std::string sod = kGasInAnyUnits + "-riemann_left 1,0,2.5 -riemann_right 0.125,0,0.25 ";
  const std::string waves = "-fields u,v -initial_u 1 + x -initial_v 0 -flux_u v ";
  const std::vector<std::pair<std::string, std::string>> faults{
      {waves + "-flux_v 3*u - u^2", "not hyperbolic"},
      {waves + "-flux_u u + v -flux_v v", "defective"},
      {sod + "-flux_m m*u + p + m/1000 -bc wall -odd m", "not a symmetry"},
      {waves + "-flux_v u + v + u/eps -eps 0", "diffusive scaling"}};
  Random random(3);
  for (const auto& [options, words] : faults) {
    for (int draw = 0; draw < 8; ++draw) {
      const std::string rewritten = in_units(options, random_units(options, random));
      EXPECT_THAT(failure_of([&] { setup_from(rewritten); }), testing::HasSubstr(words))
          << rewritten;
    }
  }
}

TEST(Units, AFaintFieldIsAveragedToRoundOffAtItsJump) {
  const auto setup = setup_from(
      "-fields a,b,c -flux_a a -initial_a 1 + x -initial_b 1e-30*(x < 1/3) "
      "-initial_c (a + 0.1) - 0.1 - a -da_grid_x 1");
  EXPECT_NEAR(averages(*setup.initial, setup.grid(), 3)[1][0], 1e-30 / 3, 1e-45);
  // The third field is only rounding, which is not rough.
  EXPECT_THAT(setup.initial->warnings(setup.grid()), testing::IsEmpty());
}

TEST(Units, ALimitInVacuumMayHaveAnySize) {
  for (const double size : {1e-30, 1e30}) {
    const auto setup =
        setup_from(concat("-fields u -flux_u ", size, "*sin(u)/u -initial_u 0 -ts_max_time 0"));
    const StateBuffer rows(2, 1);
    setup.model->transport->flux(rows, rows.rows().from_row(1));
    EXPECT_DOUBLE_EQ(rows[1][0], size);
  }
}

TEST(Units, AWaveThatIsTooFastMayHaveAnySpeed) {
  for (const double speed : {3e-60, 3e60}) {
    const Breakdown breakdown{.value = too_fast_mark(speed)};
    EXPECT_NEAR(breakdown.excess_speed().value_or(0), speed, 1e-6 * speed);
  }
}

TEST(Units, ATraceMayGrowWithinOneStepOfTs) {
  // The solution is b = (t / eps) exp(-t / eps), but for the trace.
  const Fields fields = solve(
      "-fields a,b -flux_a a -relaxation_a a -relaxation_b b-a -initial_a 1 -initial_b 1e-12 "
      "-eps 0.1 -ts_max_time 0.1 -scheme ts");
  EXPECT_NEAR(fields[1][0], std::exp(-1), 1e-6);
}

TEST(Invariants, AreNotHiddenOrFeignedByFastReactions) {
  expect_conserved("-fields a,b -relaxation_a 1e12*(a-b) + a -relaxation_b -1e12*(a-b)", {});
  expect_conserved(
      "-fields a,b,c,d -define_f 1e15*(a-b) -relaxation_a f + c^2 -relaxation_b d^2 - f "
      "-relaxation_c c -relaxation_d d",
      {});
  // Robertson's reactions, typed with a common factor.
  expect_conserved(
      "-fields a,b,c -relaxation_a 0.04*a - 1e4*b*c -relaxation_b b*(1e4*c + 3e7*b) - 0.04*a "
      "-relaxation_c -3e7*b^2",
      {{1, 1, 1}});
  // The slow rate keeps only four of its digits in the sum.
  expect_conserved(
      "-fields a,b,c -relaxation_a (1e12 + 0.7)*a - 1e12*b -relaxation_b 1e12*(b - a) "
      "-relaxation_c -0.7*a",
      {{1, 1, 1}}, 2e-4);
}

TEST(Invariants, OfAMassActionNetworkAreItsElements) {
  // Hydrogen burns. The first three species carry H, O and the inert N.
  const std::vector<std::string> species{"H", "O", "N", "H2", "O2", "OH", "H2O", "HO2", "H2O2"};
  const Matrix elements{
      {1, 0, 0, 2, 0, 1, 2, 1, 2}, {0, 1, 0, 0, 2, 1, 1, 2, 2}, {0, 0, 1, 0, 0, 0, 0, 0, 0}};
  const std::vector<std::pair<std::string, std::string>> reactions{
      {"H*O2", "O*OH"},  {"O*H2", "H*OH"},       {"OH*H2", "H*H2O"},  {"OH*OH", "O*H2O"},
      {"H*H*N", "H2*N"}, {"H*O2*N", "HO2*N"},    {"HO2*H", "OH*OH"},  {"HO2*H", "H2*O2"},
      {"OH*OH", "H2O2"}, {"HO2*HO2", "H2O2*O2"}, {"H2O2*H", "H2O*OH"}};
  Random random(4);
  for (int network = 0; network < 10; ++network) {
    std::string options = "-fields " + join(species, ",");
    std::map<std::string, std::string> rates;
    for (std::size_t r = 0; r < reactions.size(); ++r) {
      const auto& [from, to] = reactions[r];
      const double forward = std::pow(10, random.between(0, 12));
      const double backward = std::pow(10, random.between(0, 12));
      options += concat(" -define_r", r, " ", forward, "*", from, "-", backward, "*", to);
      for (const std::string& name : split(from, '*')) rates[name] += concat("+r", r);
      for (const std::string& name : split(to, '*')) rates[name] += concat("-r", r);
    }
    for (const auto& [name, rate] : rates) options += concat(" -relaxation_", name, " 0", rate);
    expect_conserved(options, elements, 1e-6);
  }
}

TEST(Invariants, AreFoundWhereTheTermsAreNotAlike) {
  expect_conserved(
      "-fields a,b,c -relaxation_a c*sin(a)^2 - b -relaxation_b 2*(b + c*cos(a)^2 - c)",
      {{1, 0.5, 0}, {0, 0, 1}});
  expect_conserved(
      "-fields a,b,c -define_r (a > 1e6)*exp(-1e5/a)*c -relaxation_c r -relaxation_b -5*r "
      "-relaxation_a max(a - 1e4, 0)",
      {{0, 1, 5}});
}

TEST(Invariants, OfDiscreteMaxwelliansAreMassAndMomentum) {
  // The speeds are k - 7.5, whose mean square is 21.25. The last factor of f_k's equilibrium has
  // neither mass nor momentum.
  constexpr int kCount = 16;
  std::vector<std::string> fields;
  std::vector<std::string> flows;
  std::string options;
  Matrix moments(2);
  for (int k = 0; k < kCount; ++k) {
    const std::string speed = concat("(", k - 7.5, ")");
    fields.push_back(concat("f", k));
    flows.push_back(concat(speed, "*f", k));
    options += concat(" -equilibrium_f", k, " rho/16*(1+u*", speed, "/21.25+u^2*(", speed,
                      "^2-21.25)/900)");
    moments[0].push_back(1 - k);
    moments[1].push_back(k);
  }
  expect_conserved(concat("-fields ", join(fields, ","), options, " -define_rho ",
                          join(fields, "+"), " -define_u (", join(flows, "+"), ")/rho"),
                   moments, 1e-11);
}

}  // namespace aprelax::test
