// The equilibrium M(U) has R(M) = 0 and the conserved quantities Q U of its state. The implicit
// function theorem gives dM/dU = I - D (R' D)^-1 R', where D holds the directions of R. The limit
// equations then have the Jacobian Q F' dM/dU (Chen, Levermore and Liu 1994).
#include "setup/linearisation.hpp"

#include <algorithm>
#include <set>

#include "support/dense.hpp"

namespace aprelax {

Linearisation::Linearisation(const Model& model, States fields, bool with_source)
    : state(model.field_count(), fields.cell(0)) {
  const Relaxation& relaxation = *model.relaxation;
  relaxation.equilibrate(state);
  const RowBuffer column(model.relaxed_count(), 1);
  Matrix slopes = zero_matrix(model.relaxed_count(), model.field_count());
  Matrix deviation = slopes;
  bool has_formulas = true;
  for (int j = 0; j < model.field_count(); ++j) {
    has_formulas = relaxation.equilibrium_slope(state, j, column.rows());
    for (int k = 0; k < model.relaxed_count(); ++k)
      deviation[k][j] = (j == relaxation.relaxed[k] ? 1 : 0) - column[k][0];
    relaxation.source_slope(state, j, column.rows());
    for (int k = 0; k < model.relaxed_count(); ++k) slopes[k][j] = column[k][0];
  }
  if (!has_formulas) deviation = product(inverse(product(slopes, relaxation.directions)), slopes);
  deviation = product(relaxation.directions, deviation);

  flux = model.transport->jacobian(state);
  source = with_source ? product(relaxation.directions, slopes) : deviation;
  Matrix equilibrium(model.field_count());
  for (const int j : relaxation.unrelaxed()) {
    for (int i = 0; i < model.field_count(); ++i)
      equilibrium[i].push_back((i == j ? 1 : 0) - deviation[i][j]);
  }
  limit_flux = product(relaxation.conserved_weights(), product(flux, equilibrium));
}

std::vector<double> incoming_speeds(const Matrix& jacobian, double inward) {
  // A wave below this share of the fastest is at rest, since a double eigenvalue is not known
  // better.
  constexpr double kRestingWave = 1e-4;
  const auto all = eigenvalues(jacobian);
  double fastest = 0;
  for (const auto& speed : all) fastest = std::max(fastest, std::abs(speed));
  std::vector<double> speeds;
  for (const auto& speed : all) {
    if (inward * speed.real() > kRestingWave * fastest) speeds.push_back(inward * speed.real());
  }
  return speeds;
}

Index affordable_tries(const Model& model, Index tries) {
  // The cost grows as the cube of the size. A small problem has the cost of about this cube.
  constexpr Index kSmallCube = 100;
  const Index size = model.field_count();
  return std::clamp<Index>(tries * kSmallCube / (size * size * size), 2, tries);
}

std::vector<Index> cells_to_try(const Model& model, States fields, Index tries) {
  std::vector<Index> chosen;
  std::set<std::vector<double>> seen;
  const auto add = [&](Index cell) {
    std::vector<double> state(model.field_count());
    interleave_rows(fields.cell(cell).rows, state.data(), model.field_count(), 1);
    if (model.uses_x) state.push_back(fields.x[cell]);
    if (seen.insert(state).second) chosen.push_back(cell);
  };
  tries = affordable_tries(model, tries);
  for (int k = 0; k < model.field_count() && std::ssize(chosen) < tries; ++k) {
    const auto [least, most] = std::minmax_element(fields[k], fields[k] + fields.count);
    add(least - fields[k]);
    add(most - fields[k]);
  }
  for (Index c = 0; c < fields.count; c += divide_up(fields.count, tries)) add(c);
  std::ranges::sort(chosen);
  return chosen;
}

StateBuffer states_to_try(const Model& model, States data, Index tries) {
  const std::vector<Index> cells = cells_to_try(model, data, tries);
  StateBuffer states(model.field_count(), std::ssize(cells));
  for (Index n = 0; n < states.cells(); ++n) {
    copy_rows(data.cell(cells[n]).rows, states.cell(n).rows, model.field_count(), 1);
    states.x()[n] = data.x[cells[n]];
  }
  return states;
}

std::vector<std::complex<double>> relaxation_spectrum(const Relaxation& relaxation, States state,
                                                      const std::vector<double>& scales) {
  Matrix slopes = zero_matrix(relaxation.change_count, std::ssize(relaxation.directions));
  const RowBuffer column(relaxation.change_count, 1);
  for (int k = 0; k < std::ssize(relaxation.directions); ++k) {
    relaxation.source_slope(state, k, column.rows());
    for (Index j = 0; j < column.row_count(); ++j) slopes[j][k] = scales[j] * column[j][0];
  }
  return eigenvalues(product(slopes, relaxation.directions));
}

bool attracts(const Relaxation& relaxation, States equilibrium) {
  // A smaller share of the fastest rate may be the rounding of 0.
  constexpr double kLeastRate = 1e-13;
  const auto rates =
      relaxation_spectrum(relaxation, equilibrium, std::vector(relaxation.change_count, 1.0));
  double fastest = 0;
  for (const std::complex<double> rate : rates) fastest = std::max(fastest, std::abs(rate));
  return std::ranges::all_of(
      rates, [&](std::complex<double> rate) { return rate.real() > kLeastRate * fastest; });
}

}  // namespace aprelax
