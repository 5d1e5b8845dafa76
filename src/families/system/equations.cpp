#include "families/system/equations.hpp"

#include "formula/analysis.hpp"

namespace aprelax::system {

std::vector<std::string> TypedSystem::all_fields() const {
  std::vector<std::string> names = fields;
  for (const std::string& field : fields) {
    if (relaxes_fluxes) names.push_back(field + "_flux");
  }
  return names;
}

Equations::Equations(const TypedSystem& typed, double eps) {
  const auto count = static_cast<int>(typed.fields.size());
  Symbols symbols = field_symbols(typed.fields, graph);
  symbols.emplace("eps", graph.constant(eps));
  const auto parse = [&](const std::optional<FormulaText>& formula, Expressions::Id otherwise) {
    return formula ? formula->parse(symbols, graph) : otherwise;
  };
  const auto deviation = [&](int field) {
    if (equilibrium[field] == Expressions::kNone) return graph.constant(0);
    return graph.apply(Operation::subtract, graph.input(field), equilibrium[field]);
  };
  for (int k = 0; k < count; ++k) {
    flux.push_back(parse(typed.flux[k], graph.constant(0)));
    equilibrium.push_back(parse(typed.equilibrium[k], Expressions::kNone));
    relaxation.push_back(parse(typed.relaxation[k], deviation(k)));
  }
  for (int k = 0; k < count && typed.relaxes_fluxes; ++k) {
    equilibrium.push_back(flux[k]);
    relaxation.push_back(deviation(count + k));
  }
  for (const FormulaText& name : typed.positives)
    positives.push_back(parse(name, Expressions::kNone));
  flux = mended(flux);
  positives = mended(positives);
}

std::vector<Expressions::Id> Equations::mended(std::vector<Expressions::Id> formulas) {
  return with_vacuum_limits(graph, std::move(formulas), field_count());
}

}  // namespace aprelax::system
