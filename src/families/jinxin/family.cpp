#include "families/family.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "assembly/header_model.hpp"
#include "families/jinxin/equations.hpp"
#include "families/jinxin/family.hpp"

namespace aprelax::jinxin {
namespace {

template <class Source>
ModelPtr compiled(double a) {
  return detail::compile(JinXin<Source>(a));
}

const std::map<std::string, ModelPtr (*)(double a)> kSources{
    {"classic", compiled<ClassicSource>},
    {"nonlinear", compiled<NonlinearSource>},
    {"singular", compiled<SingularSource>}};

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

/// Writes |dR/du / dR/dv|, or without the source its value on the equilibrium, which is |A'(u)|.
void measure_speed(const Model& model, States fields, bool with_source, Rows out) {
  if (!with_source) {
    model.relaxation->equilibrium_slope(fields, 0, out);
    return distance_row(out[0], 0.0, out[0], fields.count);
  }
  model.relaxation->source_slope(fields, 0, out);
  model.relaxation->source_slope(fields, 1, out.from_row(1));
  // No a is large enough where dR/dv is not positive.
  for (Index c = 0; c < fields.count; ++c)
    out[0][c] = std::abs(out[0][c] / std::max(out[1][c], 0.0));
}

ModelRecipe read_formula_model(Options& options) {
  const auto equilibrium =
      options.formula(kEquilibrium, kEquilibrium.name).value_or(FormulaText{"u^2"});
  options.store(kEquilibrium, equilibrium.text);
  const auto relaxation = options.formula(kRelaxation, kRelaxation.name);
  const auto graph = std::make_shared<Expressions>();
  const Expressions::Id u = graph->input(0);
  const Expressions::Id v = graph->input(1);
  const Expressions::Id goal = equilibrium.parse({{"u", u}}, *graph);
  const Expressions::Id source = relaxation ? relaxation->parse({{"u", u}, {"v", v}}, *graph)
                                            : graph->apply(Operation::subtract, v, goal);
  RelaxationFormulas formulas(graph, {1}, single_field_directions(2, {1}), {source});
  formulas.equilibrium = {goal};
  const auto build = [formulas](double a, double /*eps*/) {
    return std::make_shared<Model>(
        assemble({.name = JinXinTransport::kName,
                  .fields = {"u", "v"},
                  .mirror_signs = {+1, -1},
                  .relaxation = formulas,
                  .characteristics = characteristics_of(JinXinTransport(a))}));
  };
  const bool is_square = goal == graph->apply(Operation::multiply, u, u);
  return {.build = build,
          .label = concat("jinxin, A = ", equilibrium.label,
                          ", R = ", relaxation ? relaxation->label : "v - A"),
          .exact = is_square ? burgers_solution : nullptr,
          .suits_presets = false,
          .is_users_own = true,
          .mismatch_advice = "; make -jinxin_equilibrium and -jinxin_relaxation agree"};
}

ModelRecipe read_compiled_model(Options& options) {
  const std::string source = options.get(kSource);
  return {.build = [build = kSources.at(source)](double a, double /*eps*/) { return build(a); },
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
