// A field s is carried by rho if F_s / s = F_rho / rho. Then s / rho is constant along the paths of
// the flow. An identity that holds in many made-up states holds in all (Schwartz 1980).
#include <algorithm>
#include <cmath>

#include "assembly/system_formulas.hpp"
#include "formula/analysis.hpp"
#include "support/dense.hpp"
#include "transport/nonlinear_flux.hpp"

namespace aprelax {
namespace {

/// Returns the first field that has each one's velocity, or -1 for a field that stays at rest or
/// has a product.
std::vector<int> velocity_classes(const NonlinearFlux& flux) {
  constexpr double kVelocityRounding = 1e-10;
  const auto count = static_cast<int>(flux.formulas.size());
  const StateBuffer states = flux.made_up_states();
  const RowBuffer values(count, states.cells());
  flux.values(states, values.rows());
  const auto move_alike = [&](int i, int j) {
    const auto has_product = [&](const NonconservativeProduct& each) {
      return each.field == i || each.field == j;
    };
    if (std::ranges::any_of(flux.products, has_product)) return false;
    bool moves = false;
    for (Index c = 0; c < states.cells(); ++c) {
      const double one = values[i][c] / states[i][c];
      if (std::abs(one - values[j][c] / states[j][c]) > kVelocityRounding * std::abs(one))
        return false;
      moves = moves || (std::abs(one) > 0 && std::isfinite(values[j][c]));
    }
    return moves;
  };
  std::vector<int> classes(count, -1);
  for (int k = 0; k < count; ++k) {
    for (int first = 0; first <= k && classes[k] < 0; ++first)
      classes[k] = move_alike(first, k) ? first : -1;
  }
  return classes;
}

}  // namespace

std::vector<Carried> find_carried_fields(const NonlinearFlux& flux,
                                         const std::vector<Positive>& positives) {
  const Expressions& graph = *flux.graph;
  const auto count = static_cast<int>(flux.formulas.size());
  // The carrier is a sum that the flux divides by, else a positive one, else the first such field.
  Matrix carriers;
  const auto forms = affine_forms(graph, flux.formulas, count);
  for (const Expressions::Id id : graph.reached_from(flux.formulas)) {
    const auto form = forms.find(graph[id].arguments[1]);
    if (graph[id].operation == Operation::divide && form != forms.end() && form->second.back() == 0)
      carriers.emplace_back(form->second.begin(), form->second.end() - 1);
  }
  for (const Positive& positive : positives) carriers.push_back(positive.weights);
  for (const std::vector<double>& field : identity_matrix(count)) carriers.push_back(field);

  const std::vector<int> classes = velocity_classes(flux);
  const SparseMatrix parts = sparse(carriers);
  std::vector<Carried> carried;
  for (int k = 0; k < count; ++k) {
    const auto found = std::ranges::find_if(parts, [&](const auto& sum) {
      return !sum.empty() && std::ranges::all_of(sum, [&](auto part) {
        return classes[part.first] == classes[k] && part.second > 0;
      });
    });
    if (classes[k] >= 0 && (found->size() > 1 || found->front().first != k))
      carried.push_back({k, carriers[found - parts.begin()]});
  }
  return carried;
}

}  // namespace aprelax
