#include "equations/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/dense.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// Returns how much of each field a unit of another can become, in that state. The relaxation
/// trades fields along its directions, and a nonlinear flux does so while a wave crosses a cell.
Matrix exchange_rates(const Model& model, States state) {
  Matrix rates = zero_matrix(model.field_count(), model.field_count());
  if (!model.has_linear_flux()) {
    const RowBuffer speeds(2, 1);
    model.transport->wave_speeds(state, speeds.rows());
    rates = model.transport->jacobian(state);
    for (std::vector<double>& row : rates) {
      for (double& rate : row) rate = std::abs(rate) / std::max(-speeds[0][0], speeds[1][0]);
    }
  }
  for (const auto& moves : sparse(transposed(model.relaxation->directions))) {
    for (const auto& [i, gain] : moves) {
      for (const auto& [j, loss] : moves)
        rates[i][j] = std::fmax(rates[i][j], std::abs(gain / loss));
    }
  }
  return rates;
}

/// Raises each of `sizes` to the largest finite term of its row of `matrix` x `given`.
void raise_to_terms(std::vector<double>& sizes, const Matrix& matrix,
                    const std::vector<double>& given) {
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    for (std::size_t j = 0; j < given.size(); ++j) {
      const double term = std::abs(matrix[i][j] * given[j]);
      if (std::isfinite(term)) sizes[i] = std::max(sizes[i], term);
    }
  }
}

void include_ratios(const Model& model, States fields, std::vector<Extrema>& ratios) {
  ratios.resize(model.carried.size());
  for (std::size_t n = 0; n < ratios.size(); ++n) {
    const RowBuffer carrier(1, fields.count);
    multiply_rows({model.carried[n].carrier}, fields.rows, carrier.rows(), fields.count);
    for (Index c = 0; c < fields.count; ++c) {
      const double value = fields[model.carried[n].field][c];
      if (carrier[0][c] == 0 && value == 0) continue;
      const double ratio = value / carrier[0][c] + 0.0;
      ratios[n] = carrier[0][c] > 0
                      ? Extrema{std::min(ratios[n].min, ratio), std::max(ratios[n].max, ratio)}
                      : Extrema{-HUGE_VAL, HUGE_VAL};
    }
  }
}

}  // namespace

void StateRanges::include(const Model& model, States fields) {
  const Matrix& to_variables = model.variables.from_fields;
  if (to_variables.empty()) return;
  const RowBuffer work(model.field_count(), std::min(fields.count, kBatchCells));
  const auto take = [&](const Matrix& weights, States states, std::vector<Extrema>& ranges) {
    ranges.resize(weights.size());
    multiply_rows(weights, states.rows, work.rows(), states.count);
    for (Index k = 0; k < std::ssize(ranges); ++k) {
      ranges[k].include(work[k], states.count);
      if (!all_finite(work[k], states.count)) ranges[k] = {-HUGE_VAL, HUGE_VAL};
    }
  };
  const Matrix weights = model.relaxation->conserved_weights();
  fields.for_each_batch([&](Index /*first*/, States batch) {
    take(weights, batch, conserved);
    take(to_variables, batch, variables);
    include_ratios(model, batch, ratios);
    const StateBuffer relaxed(model.field_count(), batch);
    if (model.has_equilibrium_curve()) model.relaxation->equilibrate(relaxed);
    take(to_variables, relaxed, relaxed_variables);
  });
}

std::vector<double> StateRanges::scales(const Model& model, const Grid& domain) const {
  std::vector<double> result(model.variable_count());
  if (variables.empty()) return result;
  const int count = model.field_count();
  std::vector<double> sizes(count);
  const StateBuffer farthest(count, std::array{std::midpoint(domain.left, domain.right)});
  for (const auto* ranges : {&relaxed_variables, &variables}) {
    for (int k = 0; k < count; ++k) {
      const auto [low, high] = (*ranges)[k];
      farthest[k][0] = result[k] = high < -low ? low : high;
    }
    raise_to_terms(sizes, model.variables.to_fields, result);
  }
  // Each round reaches more of the fields whose data are 0.
  const Matrix rates = exchange_rates(model, farthest);
  for (Index zeros = count + 1; std::ranges::count(sizes, 0.0) < zeros;) {
    zeros = std::ranges::count(sizes, 0.0);
    raise_to_terms(sizes, rates, std::vector(sizes));
  }
  for (int k = 0; k < count; ++k) {
    result[k] = 0;
    for (int j = 0; j < count; ++j)
      result[k] += std::abs(model.variables.from_fields[k][j]) * sizes[j];
  }
  return result;
}

std::vector<double> Model::on_variables(const std::vector<double>& weights) const {
  return product({weights}, variables.to_fields)[0];
}

std::vector<std::string> Model::conserved_names() const {
  return names_of(relaxation->conserved_weights(), [&](const std::vector<double>& weights) {
    constexpr std::size_t kMostTerms = 5;
    std::vector<std::string> terms;
    for (int k = 0; k < field_count(); ++k) {
      const double size = std::abs(weights[k]);
      if (size == 0) continue;
      terms.push_back(concat(weights[k] < 0  ? "- "
                             : terms.empty() ? ""
                                             : "+ ",
                             size == 1 ? "" : to_text(size) + " ", fields[k]));
    }
    if (terms.size() > kMostTerms) terms = {terms[0], terms[1], "...", terms.back()};
    return join(terms, " ");
  });
}

std::string Model::describe(States state, std::vector<int> chosen) const {
  if (chosen.empty()) {
    chosen.resize(fields.size());
    std::iota(chosen.begin(), chosen.end(), 0);
  }
  const auto entry = [&](int k) { return concat(fields[k], " = ", state[k][0]); };
  const bool has_place = uses_x && state.x != nullptr;
  return printable(join(names_of(chosen, entry), ", ")) +
         (has_place ? concat(", x = ", *state.x) : "");
}

}  // namespace aprelax
