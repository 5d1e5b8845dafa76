#include "families/system/typed_model.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "support/dense.hpp"
#include "support/error.hpp"

namespace aprelax::system {
namespace {

std::vector<Positive> positives_of(const TypedSystem& typed, const ParsedSystem& parsed) {
  const auto forms = affine_forms(*parsed.graph, parsed.positives, parsed.field_count());
  std::vector<Positive> positives;
  for (std::size_t k = 0; k < typed.positives.size(); ++k) {
    positives.push_back({.name = typed.positives[k].text, .may_vanish = true});
    const auto form = forms.find(parsed.positives[k]);
    if (form != forms.end() && form->second.back() == 0)
      positives.back().weights.assign(form->second.begin(), form->second.end() - 1);
  }
  return positives;
}

/// Returns none unless the flux is linear, with constant coefficients and no products.
std::optional<Characteristics> find_characteristics(const TypedSystem& typed,
                                                    const ParsedSystem& parsed) {
  const int count = parsed.field_count();
  const auto forms = affine_forms(*parsed.graph, parsed.flux, count);
  Matrix matrix;
  for (int k = 0; k < std::ssize(parsed.flux); ++k) {
    const auto form = forms.find(parsed.flux[k]);
    if (form == forms.end()) continue;
    matrix.emplace_back(form->second.begin(), form->second.end() - 1);
    if (!std::ranges::all_of(form->second, [](double weight) { return std::isfinite(weight); }))
      refuse(describe_formulas(typed.flux, {k}), " is not finite");
  }
  Expressions::Ids moving = parsed.flux;
  for (const NonconservativeProduct& product : parsed.products) moving.push_back(product.of);
  bool moves = false;
  for (int k = 0; k < count; ++k) moves = moves || depends_on(*parsed.graph, moving, k);
  if (!moves || (parsed.products.empty() && matrix == zero_matrix(std::ssize(parsed.flux), count)))
    refuse("nothing moves: give some field a -flux_FIELD that depends on the fields");
  if (std::ssize(matrix) < count || !parsed.products.empty()) return {};
  return diagonalise(matrix, typed.flux);
}

SystemFormulas formulas_of(const TypedSystem& typed, const ParsedSystem& parsed) {
  std::vector<int> signs = typed.mirror_signs;
  signs.resize(typed.fields.size(), 1);
  for (std::size_t k = 0; std::ssize(signs) < parsed.field_count(); ++k) signs.push_back(-signs[k]);
  const auto characteristics = find_characteristics(typed, parsed);
  return {.name = "system",
          .fields = typed.all_fields(),
          .mirror_signs = signs,
          .relaxation = find_relaxed_fields(parsed),
          .characteristics = characteristics,
          .flux = parsed.flux,
          .products = parsed.products,
          .named = parsed.named,
          .positives = positives_of(typed, parsed),
          .positive_values = parsed.positives,
          .beta_bounds_spectrum = true};
}

/// The Jin-Xin relaxation of a system has the variables (U +- V / sqrt(a)) / 2.
SystemFormulas with_relaxed_fluxes(SystemFormulas system, double a) {
  const double speed = std::sqrt(a);
  const Index count = std::ssize(system.fields);
  auto& [speeds, to_fields, from_fields] = system.characteristics.emplace(Characteristics{
      std::vector(count, speed), zero_matrix(count, count), zero_matrix(count, count)});
  for (Index u = 0, v = count / 2; v < count; ++u, ++v) {
    speeds[v] = -speed;
    from_fields[u][u] = from_fields[v][u] = 0.5;
    from_fields[u][v] = 0.5 / speed;
    from_fields[v][v] = -0.5 / speed;
    to_fields[u][u] = to_fields[u][v] = 1;
    to_fields[v][u] = speed;
    to_fields[v][v] = -speed;
  }
  return system;
}

}  // namespace

AnalysedSystem::AnalysedSystem(const TypedSystem& typed, double eps)
    : parsed(typed, eps),
      formulas(formulas_of(typed, parsed)),
      relaxes_fluxes(typed.relaxes_fluxes) {}

const NonlinearFlux& AnalysedSystem::typed_flux() const {
  return flux_ ? *flux_
               : flux_.emplace(parsed.graph, parsed.field_count(), parsed.flux, Expressions::Ids{},
                               parsed.products);
}

TypedModel::TypedModel(std::shared_ptr<const AnalysedSystem> analysed, double a)
    : Model(assemble(analysed->relaxes_fluxes ? with_relaxed_fluxes(analysed->formulas, a)
                                              : analysed->formulas)),
      system(std::move(analysed)) {}

}  // namespace aprelax::system
