// The Jacobian J_ij = dF_i/dU_j is exact. It comes from forward differentiation of the formulas
// (Griewank and Walther 2008).
#include "transport/nonlinear_flux.hpp"

#include <cmath>
#include <random>

#include "formula/analysis.hpp"
#include "support/dense.hpp"

namespace aprelax {

Expressions::Ids jacobian_along(Expressions& graph, const Expressions::Ids& flux,
                                const Products& products, const Direction& direction) {
  Expressions::Ids slopes = differentiate(graph, flux, direction);
  for (const auto& [field, factor, of] : products) {
    const Expressions::Id slope = differentiate(graph, {of}, direction)[0];
    if (!graph.equals(slope, 0))
      slopes[field] = graph.apply(Operation::add, slopes[field],
                                  graph.apply(Operation::multiply, factor, slope));
  }
  return slopes;
}

StateBuffer NonlinearFlux::made_up_states() const {
  constexpr Index kStates = 64;
  // Each field lies within so many factors of 2 of the size that balances the terms.
  constexpr double kOctaves = 4;
  // The tests for vacuum would pull those sizes toward it.
  const Expressions::Ids plain =
      without_vacuum_limits(*graph, joined(formulas, formulas_in(products)));
  const std::vector<double> scales = natural_scales(*graph, plain, std::vector<double>(fields));
  StateBuffer states(fields, kStates);
  // Its seed is fixed, since every rank must find the same.
  std::mt19937_64 random;
  const auto draw = [&] { return std::ldexp(static_cast<double>(random() >> 32U), -31) - 1; };
  for (Index c = 0; c < kStates; ++c) {
    states.x()[c] = draw();
    for (Index k = 0; k < fields; ++k) {
      const double size = scales[k] * std::exp2(kOctaves * draw());
      states[k][c] = c % 2 == 1 && draw() < 0 ? -size : size;
    }
  }
  return states;
}

NonlinearFlux::NonlinearFlux(std::shared_ptr<Expressions> in_graph, int field_count,
                             Expressions::Ids flux, const Expressions::Ids& given_bounds,
                             Products with_products)
    : graph(std::move(in_graph)),
      fields(field_count),
      formulas(std::move(flux)),
      products(std::move(with_products)),
      has_given_bounds(!given_bounds.empty()),
      bounds(has_given_bounds ? given_bounds : wave_speed_bounds(*graph, formulas, products)),
      values(*graph, fields, formulas),
      speeds(*graph, fields, bounds) {}

Matrix NonlinearFlux::jacobian(States state) const {
  const Index count = std::ssize(formulas);
  if (!jacobian_) {
    Expressions::Ids columns;
    for (int j = 0; j < count; ++j)
      columns = joined(std::move(columns),
                       jacobian_along(*graph, formulas, products, {{graph->input(j), 1}}));
    jacobian_.emplace(*graph, fields, columns);
  }
  const RowBuffer entries(count * count, 1);
  (*jacobian_)(state.cell(0), entries.rows());
  Matrix matrix = zero_matrix(count, count);
  for (Index n = 0; n < count * count; ++n) matrix[n % count][n / count] = entries[n][0];
  return matrix;
}

}  // namespace aprelax
