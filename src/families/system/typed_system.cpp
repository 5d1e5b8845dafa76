#include "families/system/typed_system.hpp"

#include <algorithm>

#include "formula/analysis.hpp"
#include "problem/field_functions.hpp"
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

std::string TypedSystem::describe_transport(const Products& products,
                                            const std::vector<int>& of) const {
  FieldFormulas formulas;
  for (const int k : of) {
    formulas.push_back(flux[k]);
    if (std::ranges::count(products, k, &NonconservativeProduct::field) > 0)
      formulas.push_back(sources[k]);
  }
  return describe_formulas(formulas);
}

ParsedSystem::ParsedSystem(const TypedSystem& typed, double eps) {
  const auto count = static_cast<int>(typed.fields.size());
  Symbols symbols = field_symbols(typed.fields, *graph);
  const int x = typed.relaxes_fluxes ? 2 * count : count;
  symbols.insert({{"eps", graph->constant(eps)}, {"x", graph->input(x)}});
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
  symbols.emplace("t", graph->input(x + 1));
  for (int k = 0; k < std::ssize(typed.sources); ++k) {
    if (const auto& source = typed.sources[k]) parse_source(*source, symbols, *graph, k, products);
  }
  for (auto& [field, factor, of] : products) {
    for (Expressions::Id* id : {&factor, &of}) *id = with_vacuum_limits(*graph, {*id}, x)[0];
  }
  if (!typed.relaxes_fluxes && depends_on(*graph, joined(flux, formulas_in(products)), x)) {
    for (const FormulaText& name : typed.definitions)
      named.push_back(name.parse(symbols, *graph, {Operation::dx, Operation::inner}));
  }
  plain_flux = flux;
  flux = with_vacuum_limits(*graph, flux, field_count());
  positives = with_vacuum_limits(*graph, positives, field_count());
}

}  // namespace aprelax::system
