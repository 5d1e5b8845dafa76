#include "families/family.hpp"

#include <cmath>
#include <numbers>

#include "families/jinxin/equations.hpp"
#include "families/jinxin/formula_model.hpp"
#include "families/jinxin/speed_constant.hpp"
#include "problem/setup.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax::jinxin {
namespace {

/// u(x) and v = u^2.
class BurgersProfile final : public PointProfile {
 public:
  explicit BurgersProfile(std::function<double(double)> u) : PointProfile(2), u_(std::move(u)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      out[0][i] = u_(x[i]);
      out[1][i] = out[0][i] * out[0][i];
    }
  }

 private:
  std::function<double(double)> u_;
};

ProfilePtr riemann_solution(const Grid& grid, double time, double left, double right, double jump) {
  if (!(grid.left < jump && jump < grid.right)) return nullptr;
  if (left >= right) {
    return riemann_profile({left, left * left}, {right, right * right},
                           jump + (left + right) * time);
  }
  return std::make_shared<BurgersProfile>(
      [=](double x) { return std::clamp((x - jump) / (2 * time), left, right); });
}

ProfilePtr sine_solution(const Grid& grid, double time) {
  constexpr double kWavenumber = 2 * std::numbers::pi;
  const double steepness = 2 * kWavenumber * time;
  if (grid.length() != std::round(grid.length()) || steepness >= 1) return nullptr;
  // u = sin k (x - 2 u t), by Newton's method within a shrinking bracket.
  return std::make_shared<BurgersProfile>([=](double x) {
    double low = -1;
    double high = 1;
    double u = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double phase = kWavenumber * x - steepness * u;
      const double residual = u - std::sin(phase);
      (residual > 0 ? high : low) = u;
      const double next = u - residual / (1 + steepness * std::cos(phase));
      if (std::abs(next - u) < 1e-11) return next;
      u = low < next && next < high ? next : (low + high) / 2;
    }
    return u;
  });
}

/// With A = u^2 at eps = 0, u_t + (u^2)_x = 0: its shock or rarefaction from Riemann data, or the
/// wave from u = sin 2 pi x until it breaks. Null for any other set-up.
ProfilePtr burgers_solution(const Setup& setup, double time) {
  const auto [left, right] = setup.problem.boundaries;
  const InitialData& data = setup.problem.initial;
  if (setup.eps() != 0 || time <= 0 || left != right) return nullptr;
  if (const auto& states = data.riemann; states && left == Boundary::outflow)
    return riemann_solution(setup.grid(), time, states->left[0], states->right[0], states->jump);
  const bool is_sine = data.preset == "jinxin_smooth" && left == Boundary::periodic;
  return is_sine ? sine_solution(setup.grid(), time) : nullptr;
}

template <class Source>
ModelPtr compiled(double a) {
  return detail::compile(JinXin<Source>(a));
}

constexpr std::array kSources{std::pair{"classic", &compiled<ClassicSource>},
                              std::pair{"nonlinear", &compiled<NonlinearSource>},
                              std::pair{"singular", &compiled<SingularSource>}};

constexpr Section kSection = family_section("Jin-Xin", JinXinTransport::kName);
const Option kSource(kSection, "-jinxin_source NAME", "", Choice{[] {
                       return names_of(kSources, [](auto each) { return each.first; });
                     }},
                     {.role = Role::equations,
                      .fallback = "nonlinear",
                      .replaced_by = {"-jinxin_equilibrium", "-jinxin_relaxation"}});
const Option kEquilibrium(kSection, "-jinxin_equilibrium \"A(u)\"", "your own equilibrium [u^2]",
                          Formula{}, {.role = Role::equations, .replaced_by = {"-jinxin_source"}});
const Option kRelaxation(kSection, "-jinxin_relaxation \"R(u,v)\"", "your own source [v - A]",
                         Formula{},
                         {.role = Role::equations,
                          .replaced_by = {"-jinxin_source", "-jinxin_equilibrium"}});
const Option kA(kSection, "-jinxin_a A", "the constant a, not its root [from the data]",
                Number{Allowed::positive}, {.role = Role::bound});

/// |dR/du / dR/dv|, or without the source, its value on the equilibrium, |A'(u)|.
void measure_speed(const Model& model, Rows fields, bool with_source, Rows out, Index cells) {
  if (!with_source) {
    model.equilibrium_slope(fields, 0, out, cells);
    return distance_row(out[0], 0.0, out[0], cells);
  }
  model.source_slope(fields, 0, out, cells);
  model.source_slope(fields, 1, out.from_row(1), cells);
  // No a is large enough where dR/dv is not positive.
  for (Index c = 0; c < cells; ++c) out[0][c] = std::abs(out[0][c] / std::max(out[1][c], 0.0));
}

ModelRecipe read_formula_model(Options& options) {
  const auto equilibrium =
      options.formula(kEquilibrium, kEquilibrium.name).value_or(FormulaText{"u^2"});
  options.store(kEquilibrium, equilibrium.text);
  const auto relaxation = options.formula(kRelaxation, kRelaxation.name);
  SourceFormulas formulas;
  Expressions& graph = formulas.graph;
  const Expressions::Id u = graph.input(0);
  const Expressions::Id v = graph.input(1);
  formulas.equilibrium = equilibrium.parse({{"u", u}}, graph);
  formulas.source = relaxation ? relaxation->parse({{"u", u}, {"v", v}}, graph)
                               : graph.apply(Operation::subtract, v, formulas.equilibrium);
  const bool is_square = formulas.equilibrium == graph.apply(Operation::multiply, u, u);
  return {.build = [formulas](double a, double /*eps*/) { return make_formula_model(formulas, a); },
          .label = concat("jinxin, A = ", equilibrium.label,
                          ", R = ", relaxation ? relaxation->label : "v - A"),
          .exact = is_square ? burgers_solution : nullptr,
          .suits_presets = false,
          .is_users_own = true,
          .mismatch_advice = "; make -jinxin_equilibrium and -jinxin_relaxation agree"};
}

ModelRecipe read_compiled_model(Options& options) {
  const std::string source = options.get(kSource);
  return {
      .build = [build = std::ranges::find(kSources, source, [](auto each) { return each.first; })
                            ->second](double a, double /*eps*/) { return build(a); },
      .label = concat("jinxin, ", source, " source"),
      .exact = burgers_solution,
      .suits_presets = source == kSource.fallback};
}

ModelRecipe read_model(Options& options) {
  const bool typed =
      options.one_group_of({{kSource.name}, {kEquilibrium.name, kRelaxation.name}}) == 1;
  ModelRecipe recipe = typed ? read_formula_model(options) : read_compiled_model(options);
  recipe.speed_bound = speed_constant(measure_speed, {"|A'(u)|", "|dR/du / dR/dv|"});
  return recipe;
}

}  // namespace

SpeedBound speed_constant(decltype(SpeedBound::measure) measure,
                          const std::array<std::string, 2>& measured_symbols) {
  return {.option = &kA,
          .symbol = "a",
          .speed_symbol = "sqrt(a)",
          .for_speed = [](double speed) { return std::pow(speed, 2); },
          .measure = measure,
          .measured_symbols = measured_symbols};
}

Family family() {
  const auto wave = [](double) { return sine_profile({0, 0}, {1, 0}, 2 * std::numbers::pi); };
  return {JinXinTransport::kName,
          read_model,
          {{"jinxin_smooth",
            "u = sin(2 pi x), v = 0, periodic",
            "-ts_max_time 0.05",
            "-beta 1 -jinxin_a 4.84",
            {wave}},
           {"jinxin_riemann", "u jumps from 0.5 to 0.125, v = 0, outflow",
            "-domain -1,1 -bc outflow -ts_max_time 0.5", "-beta 1 -jinxin_a 1.21",
            initial_data({{0.5, 0}, {0.125, 0}, 0})}},
          R"text(Your own flux and data:
  aprelax -jinxin_equilibrium "u^3" -initial_u "sin(2*pi*x)" -eps 1e-6 -output cubic.h5
)text"};
}

}  // namespace aprelax::jinxin
