#include "equations/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/dense.hpp"
#include "support/text.hpp"

namespace aprelax {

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
    const StateBuffer relaxed(model.field_count(), batch);
    model.relaxation->equilibrate(relaxed);
    take(to_variables, relaxed, relaxed_variables);
  });
}

double StateRanges::scale() const {
  double size = 0;
  for (const Extrema& range : variables) size = std::max({size, -range.min, range.max});
  return size;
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
  return printable(join(names_of(chosen, entry), ", "));
}

}  // namespace aprelax
