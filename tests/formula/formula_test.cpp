#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "formula/parser.hpp"
#include "formula/program.hpp"
#include "harness/oracle.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::test {

/// The formula, or its slope, at u.
double formula_at(const std::string& text, double u, bool slope = false) {
  Expressions graph;
  const Expressions::Id input = graph.input(0);
  const Expressions::Id value = parse_formula(text, {{"u", input}}, graph);
  const Expressions::Id wanted = slope ? differentiate(graph, {value}, {{input, 1}})[0] : value;
  const RowBuffer cell(2, 1);
  cell[0][0] = u;
  FormulaProgram(graph, 1, {wanted}).run(cell.rows(), cell.rows().from_row(1), 1);
  return cell[1][0];
}

TEST(Formulas, FollowTheUsualRules) {
  const std::vector<std::pair<std::string, double>> at_three{
      {"-u^2", -9},
      {"-u**2", -9},
      {"2^u^2", 512},
      {"2**-u", 0.125},
      {"u - 1 - 1", 1},
      {"12/u/2", 2},
      {"1 + 2*u", 7},
      {"(-u)^3", -27},
      {"u^-2", 1.0 / 9},
      {"u*-2", -6},
      {"+u - -u", 6},
      {"pi", std::numbers::pi},
      {"1.5D1 + .5e+1", 20},
      {"u\u00b2 \u2212 1", 8},
      {"u > 2 ? 1 : 0", 1},
      {"u < 1 ? 5 : u < 4 ? 6 : 7", 6},
      {"if(u >= 3, 1, 2)", 1},
      {"(u <= 2) + (u == 3) + 2*(u != 4)", 3},
      {"u > 1 && u < 2 || u > 2.5", 1},
      {"min(5, u, 4) + max(u, 7)", 10},
      {"mod(-u, 2)", 1},
      {"sign(-u) + ceil(u/2) + floor(u/2)", 2},
      {"ABS (-U)", 3},
      {"u > 0 ? u : sqrt(-u)", 3},
      {"pow(4, u/2)", 8}};
  for (const auto& [text, value] : at_three) EXPECT_EQ(formula_at(text, 3), value) << text;
}

TEST(Formulas, CanBePastedFromNumPyAndMatlab) {
  const std::vector<std::pair<std::string, double>> at_three{
      {"u.^2.*u./9", 3},
      {"1.5.*u + 2.^u + 6./u;", 14.5},
      {"-u.^2", -9},
      {"(u>2)&(u<4)", 1},
      {"u>2 & u<3 | u==3", 1},
      {"u==3 | u>4 & u<0", 1},
      {"5*((u>4)|(u<0))", 0},
      {"~(u>4)*2 + (u~=3) + !(u>0)", 2},
      {"u > 2 and not u > 4", 1},
      {"not(u > 2) or u < 0", 0},
      {"u < 4 and 7 or 9", 7},
      {"2*not(u > 4) + and(u, 0) + or(0, u) + xor(u, u)", 3},
      {"1 if u < 0 else 2 if u < 4 else 3", 2},
      {"-u % 2 + 7 // u", 3},
      {"np.where(u > 2, numpy.pi, math.e)", std::numbers::pi},
      {"np.maximum(u, 4) + np.minimum(u, 4) + np.clip(u, 0, 1) + np.power(u, 2)", 17},
      {"heaviside(u) + heaviside(-u) + heaviside(u - 3) + np.heaviside(u - 3, 4)", 5.5},
      {"np.sinc(u - 3) + sech(u - 3) + hypot(u, 4) + np.square(u)", 16},
      {"rem(-u, 2) + fix(-u/2) + np.round(u - 0.5)", 0},
      {"np.logical_and(u > 0, np.logical_not(u > 4))*np.ones_like(u)", 1},
      {"np.arctan2(0*u, -u)", std::numbers::pi}};
  for (const auto& [text, value] : at_three) EXPECT_EQ(formula_at(text, 3), value) << text;
  EXPECT_NEAR(formula_at("sinc(u)", 0.5), 2 / std::numbers::pi, 1e-15);
  EXPECT_TRUE(std::isnan(formula_at("heaviside(sqrt(u))", -1)));
}

TEST(Formulas, DeclaredNamesKeepTheirCaseAndHideBuiltInOnes) {
  const std::map<std::string, double> names{{"E", 2},   {"T", 3},      {"t", 5},  {"rho", 7},
                                            {"Pi", 11}, {"power", 13}, {"Ab", 0}, {"aB", 0}};
  for (const auto& [text, value] :
       std::vector<std::pair<std::string, double>>{{"E", 2},
                                                   {"e", std::numbers::e},
                                                   {"T - t", -2},
                                                   {"RHO", 7},
                                                   {"Pi", 11},
                                                   {"pi", std::numbers::pi},
                                                   {"power + np.power(2, 2)", 17},
                                                   {"1E1", 10}}) {
    EXPECT_EQ(constant_value(text, names), value) << text;
    EXPECT_EQ(constant_value(plain_formula(text, {"E", "T"}), names), value) << text;
  }
  EXPECT_THAT(failure_of([&] { constant_value("ab", names); }), testing::HasSubstr("Ab or aB"));
  EXPECT_EQ(plain_formula(" SIN(\u03c0*X)", {"x"}), "sin(pi*x)");
  EXPECT_TRUE(is_free_name("power"));
  EXPECT_FALSE(is_free_name("mod"));
}

TEST(Formulas, CanNameEachOtherInAnyOrder) {
  const std::map<std::string, std::string> parts{{"a", "b*C"}, {"b", "C + 1"}, {"C", "3"}};
  Expressions graph;
  Scope scope{{"a", "b", "C"}, {}};
  scope.meaning = [&](const std::string& name) {
    return parse_in_scope(parts.at(name), scope, graph);
  };
  EXPECT_TRUE(graph.equals(parse_in_scope("A - c", scope, graph), 9));
}

TEST(Formulas, FunctionsMatchTheCLibraryOnEveryInstructionSet) {
  using Function = double (*)(double);
  const std::vector<std::pair<std::string, Function>> functions{
      {"exp", std::exp},       {"log", std::log},       {"sin", std::sin},
      {"cos", std::cos},       {"tan", std::tan},       {"asin", std::asin},
      {"acos", std::acos},     {"atan", std::atan},     {"sinh", std::sinh},
      {"cosh", std::cosh},     {"tanh", std::tanh},     {"erf", std::erf},
      {"sqrt", std::sqrt},     {"log10", std::log10},   {"log2", std::log2},
      {"floor", std::floor},   {"erfc", std::erfc},     {"expm1", std::expm1},
      {"log1p", std::log1p},   {"cbrt", std::cbrt},     {"arcsinh", std::asinh},
      {"arccosh", std::acosh}, {"arctanh", std::atanh}, {"trunc", std::trunc}};
  for (const std::string& set : instruction_sets()) {
    use_instruction_set(set);
    for (const auto& [name, function] : functions) {
      for (const double u :
           {-1e300, -800.0, -30.7, -0.9, 0.0, 1e-9, 0.3, 2.5, 400.0, 1e6, double{NAN}}) {
        const double expected = function(u);
        const double tolerance = std::isfinite(expected) ? 1e-15 * std::abs(expected) : 0;
        EXPECT_THAT(formula_at(name + "(u)", u),
                    testing::NanSensitiveDoubleNear(expected, tolerance))
            << name << "(" << u << ") on " << set;
      }
    }
  }
  use_instruction_set(instruction_sets().front());
}

TEST(Formulas, SlopesMatchDifferenceQuotients) {
  for (const char* text :
       {"u^3/(1 + u^2)", "exp(-u)*sin(2*u) - cos(u)", "log(u) + sqrt(u) + tan(u)",
        "asin(u)*acos(u) + atan(u)", "sinh(u)/cosh(2*u) + tanh(u) + erf(u)", "u^u + 2^u + u^1.7",
        "abs(-u) + min(u, 2*u) + max(u^2, 0)", "u < 1 ? u^2 : u",
        "erfc(u) + expm1(u)*log1p(u) + cbrt(u)",
        "asinh(u)*acosh(1 + u) + atanh(u) + atan2(u, 1 - u^2)"}) {
    const double quotient = (formula_at(text, 0.4 + 1e-6) - formula_at(text, 0.4 - 1e-6)) / 2e-6;
    EXPECT_NEAR(formula_at(text, 0.4, true), quotient, 1e-8) << text;
  }
  EXPECT_EQ(formula_at("u^1.5", 0, true), 0);
}

TEST(Formulas, SlopesAreLimitsWhereTheChainRuleFails) {
  const std::vector<std::tuple<std::string, double, double>> slopes{
      {"u*sqrt(u)", 0, 0},
      {"sqrt(u)^3 + u", 0, 1},
      {"sqrt(u^3)", 0, 0},
      {"sqrt(u)*sqrt(u)", 0, 1},
      {"cos(sqrt(u))", 0, -0.5},
      {"u*abs(u)^0.25 + u*cbrt(u)", 0, 0},
      {"u*(1 - u)*sqrt(1 - u) + 2*u", 1, 2},
      {"u*sqrt(max(u, 0)) + u", -1, 1},
      {"(1 - u)*asin(u)", 1, -std::numbers::pi / 2},
      {"u + exp(-1/u)", 0, 1},
      {"1/(1 + 1/u)", 0, 1},
      {"u + 1/(1 + exp(1000*u))", 0.709, 1},
      {"u + sech(1000*u)^2", -1, 1}};
  for (const auto& [text, u, slope] : slopes) {
    EXPECT_NEAR(formula_at(text, u, true), slope, 1e-7) << text;
  }
  for (const char* steep : {"sqrt(u)", "u^0.99", "u^0.25*u^0.25", "sqrt(u*(1 - u))"}) {
    EXPECT_FALSE(std::isfinite(formula_at(steep, 0, true))) << steep;
  }
  EXPECT_NEAR(setup_from("-jinxin_equilibrium u*sqrt(u) -initial_u 'x<0.5' -eps 1e-8")
                  .derived.speed_bound.value,
              2.7225, 1e-12);
}

TEST(Formulas, RootsForgiveRoundingButNoMore) {
  for (const char* text : {"sqrt(1 - u)", "(1 - u^2)^2.5", "sqrt(u*(1 - u)/3)", "(-u + 1)^1.5"}) {
    EXPECT_EQ(formula_at(text, 1 + 1e-15), 0) << text;
    EXPECT_EQ(formula_at(text, 1 + 1e-15, true), formula_at(text, 1, true)) << text;
    EXPECT_TRUE(std::isnan(formula_at(text, 1 + 1e-11))) << text;
  }
}

TEST(Formulas, CostOnlyTheNodesThatTheyReach) {
  Expressions graph;
  const Expressions::Id u = graph.input(0);
  for (int k = 2; k < 1000; ++k) parse_formula(concat("sin(", k, "*u)"), {{"u", u}}, graph);
  const Expressions::Id formula = parse_formula("exp(u)*u", {{"u", u}}, graph);
  const Expressions::Id before = graph.size();
  const Expressions::Id slope = differentiate(graph, {formula}, {{u, 1}})[0];
  EXPECT_LT(graph.size() - before, 10);
  EXPECT_EQ(FormulaProgram(graph, 1, {slope}).listing().nodes.size(), 3);  // u, exp, mul_add
}

TEST(Formulas, FaultsArePointedAt) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1,5", "decimal point, not a comma, at character 2\n  1,5\n   ^"},
      {"u*(1,5)", "not a comma, at character 5"},
      {"sin(1,5)", "wrong number of arguments for sin"},
      {"u**2 + w", "unknown name 'w' (known: e, pi, u; -constant_NAME adds one) at character 8"},
      {"sqr(u)", "did you mean sqrt?"},
      {"2u", "* is missing at character 2"},
      {"2 u", "* is missing at character 3"},
      {"u(1-u)", "* is missing at character 2"},
      {"(1-u)(1+u)", "* is missing at character 6"},
      {"sin(2 pi u)", "* is missing at character 7"},
      {"2(u)", "* is missing at character 2"},
      {"(u>0)&(u<1) == 0", "NumPy and MATLAB read this differently"},
      {"2*(u>0)&(u<1)", "NumPy and MATLAB read this differently"},
      {"u.^2.^3", "(a^b)^c"},
      {"u.^2 % 1", "write mod(a, b)"},
      {"0 % u", "write mod(a, b)"},
      {"not(u > 0)*2", "write ~(...)"},
      {"round(u)", "round halves differently"},
      {"square(u)", "MATLAB's square is a wave"},
      {"np.max(u, 0)", "write maximum"},
      {"np.besselj(0, u)", "lists the functions"},
      {"(u + 1", "not closed at character 1"},
      {"u + 1)", "closes nothing at character 6"},
      {"u = 2", "only the right-hand side"},
      {"u +", "ends too soon"},
      {"u * / 2", "at character 5"},
      {"u > 0 ? 1", "TEST ? YES : NO"},
      {"0 < u < 1", "a < x && x < b"},
      {"1.2.3", "not a valid number"},
      {"u $ 2", "no meaning in a formula at character 3"},
      {"sin u", "sin needs a bracket"},
      {std::string(101, '(') + "u" + std::string(101, ')'), "limit of 100"},
      {std::string(4001, '1'), "the limit is 4000"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(failure_of([&] { formula_at(bad.first, 1); }), testing::HasSubstr(bad.second));
  }
}

TEST(FormulaModels, AgreeWithTheScalarOracleOnEveryInstructionSet) {
  const Fields data = Random(4).steps(2801, {{0.6, 0.9}, {0.3, 0.6}});
  for (const char* scheme : {"ap1 -eps 0", "ap1 -eps 1e-3", "ap1 -eps inf", "explicit", "limit"}) {
    const std::string options = concat(
        "-problem jinxin_riemann -jinxin_a 4 -beta 1 -da_grid_x 2801 -ts_max_steps 21 -scheme ",
        scheme);
    const Fields expected = oracle_solution(with_cells(setup_from(options), data));
    const auto setup = with_cells(
        setup_from(options + " -jinxin_relaxation '(v - u^2)/(c + u^2 + v^2)' -constant_c 1"),
        data);
    for (const std::string& set : instruction_sets()) {
      use_instruction_set(set);
      EXPECT_LT(largest_difference(solve(setup), expected), 1e-14) << scheme << " " << set;
    }
    use_instruction_set(instruction_sets().front());
  }
}

TEST(FormulaModels, AreCheckedBeforeTheRun) {
  using testing::ElementsAre;
  using testing::HasSubstr;
  const std::string data = "-initial_u 'sin(2*pi*x)' -ts_max_time 0.01 -jinxin_equilibrium ";
  const auto cubic = setup_from(data + "u^3 -jinxin_relaxation '(2 + u)*(v - u^3)'");
  EXPECT_NEAR(cubic.derived.speed_bound.value, 3.3 * 3.3, 1e-14);
  EXPECT_NEAR(cubic.beta(), 3.3, 1e-14);
  EXPECT_THAT(cubic.derived.warnings, testing::IsEmpty());
  EXPECT_THAT(failure_of([&] { setup_from(data + "u^3 -jinxin_relaxation 'v - u^2'"); }),
              HasSubstr("2: R must vanish at the equilibrium A, but R = -2 at u = -1"));
  EXPECT_THAT(failure_of([&] { setup_from(data + "sqrt(u)"); }),
              HasSubstr("2: the initial data have v = nan"));
  EXPECT_THAT(warnings_of(data + "u -jinxin_relaxation '(u + 0.5)*(v - u)'"),
              ElementsAre(HasSubstr("dR/dv = -0.5 is not positive")));
  EXPECT_THAT(warnings_of(data + "u^3 -jinxin_a 4"), ElementsAre(HasSubstr("set -jinxin_a 10.9")));
}

TEST(FormulaData, AreAveragedToRoundOff) {
  for (const int cells : {1, 7, 100003}) {
    const std::string options =
        concat("-problem broadwell_smooth -ts_max_steps 0 -da_grid_x ", cells);
    EXPECT_LT(
        largest_difference(solve(options + " -initial_rho '1 + 0.2*sin(pi*x)'"), solve(options)),
        1e-15);
  }
}

TEST(FormulaData, HaveTheirJumpsLocated) {
  Random random(11);
  for (int trial = 0; trial < 20; ++trial) {
    const double jump = random.between(0, 0.25);
    const Fields cells = solve(concat("-model jinxin -da_grid_x 4 -ts_max_steps 0 -initial_u 'x < ",
                                      exact_text(jump), " ? 3 : x > 0.8 && x < 0.801 ? 1000 : x'"));
    EXPECT_NEAR(cells[0][0], 12 * jump + 2 * (0.0625 - jump * jump), 3e-13);
    EXPECT_NEAR(cells[0][3], 0.875 + 0.004 * (1000 - 0.8005), 2e-12);
  }
  // The relaxed field is the average of A(u(x)), not A of the average.
  EXPECT_NEAR(solve("-model jinxin -da_grid_x 1 -ts_max_steps 0 -initial_u x")[1][0], 1.0 / 3,
              1e-15);
}

/// Osher's formula for the entropy solution of a Riemann problem with left > right, at x / t.
double entropy_solution(double (*flux)(double), double left, double right, double ratio) {
  double best = left;
  for (int i = 0; i < 4000; ++i) {
    const double u = right + (left - right) * i / 4000;
    if (flux(u) - ratio * u > flux(best) - ratio * best) best = u;
  }
  return best;
}

TEST(ExampleCases, ConvergeToTheirEntropySolutions) {
  struct Case {
    const char* name;
    double (*flux)(double);
    double right;
  };
  for (const Case& each :
       {Case{"buckley_leverett", [](double u) { return u * u / (u * u + 0.5 * (1 - u) * (1 - u)); },
             0},
        {"traffic", [](double u) { return u * (1 - u); }, 0.1},
        {"cubic", [](double u) { return u * u * u; }, -1}}) {
    std::vector<double> errors;
    for (const int cells : {200, 2000, 20000}) {
      const std::string options = concat("-options_file '", source_path("run/cases/"), each.name,
                                         ".opts' -da_grid_x ", cells, " -eps ", 1.0 / cells);
      const auto setup = setup_from(options);
      const Fields fields = solve(setup);
      errors.push_back(0);
      for (int c = 0; c < cells; ++c) {
        const double exact =
            entropy_solution(each.flux, 1, each.right, setup.grid().centre(c) / setup.clock().end);
        errors.back() += std::abs(fields[0][c] - exact) * setup.grid().dx();
      }
    }
    EXPECT_LT(errors[1], errors[0] / 4) << each.name;
    EXPECT_LT(errors[2], errors[1] / 4) << each.name;
    EXPECT_THAT(
        warnings_of(concat("-options_file '", source_path("run/cases/"), each.name, ".opts'")),
        testing::IsEmpty());
  }
}

}  // namespace aprelax::test
