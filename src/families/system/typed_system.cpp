#include "families/system/typed_system.hpp"

#include <algorithm>

#include "formula/analysis.hpp"
#include "support/text.hpp"

namespace aprelax::system {

std::vector<std::string> TypedSystem::all_fields() const {
  std::vector<std::string> names = fields;
  for (const std::string& field : fields) {
    if (relaxes_fluxes) names.push_back(field + "_flux");
  }
  return names;
}

std::string describe_formulas(const FieldFormulas& formulas, const std::vector<int>& fields) {
  constexpr std::size_t kMostShown = 4;
  std::vector<std::string> parts;
  for (int k = 0; k < std::ssize(formulas); ++k) {
    const auto& formula = formulas[k];
    if (!formula || !(fields.empty() || std::ranges::count(fields, k) > 0)) continue;
    const std::string option = formula->subject.substr(formula->subject.rfind('-'));
    parts.push_back(concat(option, " \"", formula->label, "\""));
  }
  if (parts.size() > kMostShown) {
    parts[kMostShown - 1] = concat("and ", parts.size() - kMostShown + 1, " more");
    parts.resize(kMostShown);
  }
  return join(parts, ", ");
}

std::string TypedSystem::describe_relaxation() const {
  FieldFormulas formulas = relaxation;
  formulas.insert(formulas.end(), equilibrium.begin(), equilibrium.end());
  return describe_formulas(formulas);
}

ParsedSystem::ParsedSystem(const TypedSystem& typed, double eps) {
  const auto count = static_cast<int>(typed.fields.size());
  Symbols symbols = field_symbols(typed.fields, *graph);
  symbols.emplace("eps", graph->constant(eps));
  const auto parse = [&](const std::optional<FormulaText>& formula, Expressions::Id otherwise) {
    return formula ? formula->parse(symbols, *graph) : otherwise;
  };
  const auto deviation = [&](int field) {
    if (equilibrium[field] == Expressions::kNone) return graph->constant(0);
    return graph->apply(Operation::subtract, graph->input(field), equilibrium[field]);
  };
  for (int k = 0; k < count; ++k) {
    flux.push_back(parse(typed.flux[k], graph->constant(0)));
    equilibrium.push_back(parse(typed.equilibrium[k], Expressions::kNone));
    relaxation.push_back(parse(typed.relaxation[k], deviation(k)));
  }
  for (int k = 0; k < count && typed.relaxes_fluxes; ++k) {
    equilibrium.push_back(flux[k]);
    relaxation.push_back(deviation(count + k));
  }
  for (const FormulaText& name : typed.positives)
    positives.push_back(parse(name, Expressions::kNone));
  plain_flux = flux;
  flux = with_vacuum_limits(*graph, flux, field_count());
  positives = with_vacuum_limits(*graph, positives, field_count());
}

}  // namespace aprelax::system
