// The midpoint rule and two-point Gauss quadrature, whose points lie dx / (2 sqrt 3) to either side
// of a cell's centre. They give the cell average of a smooth function to second and to fourth
// order.
#include "schemes/cell_points.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aprelax {

TilePlaces::TilePlaces(const Equations& equations, Place place, bool wants_x)
    : grid_(equations.grid),
      periodic_(equations.periodic),
      place_(place),
      local_eps_(equations.forcing.local_eps),
      is_needed_(equations.model->uses_x || wants_x) {}

Rows TilePlaces::locate(const Tile& tile) const {
  const Rows rows = rows_.rows(tile);
  const Range cells{tile.whole_vectors().begin - kMaxLanes, tile.valid.end + kMaxLanes};
  // Rows that have grown for a tile with more room are new.
  const bool is_kept = std::exchange(located_in_, rows.data) == rows.data;
  if (is_kept && first_cell_ == tile.first_cell && overlap(cells, located_) == cells) return rows;
  first_cell_ = tile.first_cell;
  located_ = cells;
  const double gauss = 0.5 * grid_.dx() / std::sqrt(3.0);
  const double offset =
      std::array{0.0, -grid_.dx() / 2, -gauss, gauss}.at(static_cast<int>(place_));
  const Index last = place_ == Place::left_face ? grid_.cells : grid_.cells - 1;
  for (Index c = cells.begin; c < cells.end; ++c) {
    Index cell = tile.first_cell + c;
    if (cell < 0 || cell >= grid_.cells) {
      cell = periodic_ ? (cell % grid_.cells + grid_.cells) % grid_.cells
                       : std::clamp<Index>(cell, 0, last);
    }
    rows[0][c] = grid_.centre(cell) + offset;
  }
  if (local_eps_) local_eps_(States{rows, rows[0]}.part(cells), {rows[1] + cells.begin, 0});
  return rows;
}

CellPoints::CellPoints(const Equations& equations, int count, bool wants_x)
    : checks_states_(!equations.admissible || !equations.admissible->holds_limited_slopes),
      positives_(equations.model->positives, equations.model->variables),
      states_(Index{2} * equations.model->variable_count()) {
  places_.emplace_back(equations, count == 1 ? Place::centre : Place::left_gauss_point, wants_x);
  if (count == 2) places_.emplace_back(equations, Place::right_gauss_point, wants_x);
}

std::array<States, 2> CellPoints::states(const Tile& tile, const double* roughness) const {
  if (count() == 1) return {places_[0].states(tile)};
  const Index first = tile.whole_vectors().begin;
  const Rows rows = states_.rows(tile);
  const States left = places_[0].states(tile, rows);
  const States right = places_[1].states(tile, rows.from_row(tile.variables));
  for (Index k = 0; k < tile.variables; ++k) {
    gauss_points(tile.rows[k] + first, roughness != nullptr ? roughness + first : nullptr, left[k],
                 right[k], left.count);
  }
  if (checks_states_) {
    positives_.replace_inadmissible(left, tile.rows.from_cell(first), right.rows);
    positives_.replace_inadmissible(right, tile.rows.from_cell(first), left.rows);
  }
  return {left, right};
}

Coefficients::Coefficients(const Equations& equations, int points)
    : formulas(equations.forcing.coefficients),
      dx_(equations.grid.dx()),
      uses_t_(std::ranges::any_of(formulas, &AveragedFormula::uses_t)),
      centres_(equations, Place::centre, true),
      values_(points * std::ssize(formulas)) {}

Rows Coefficients::operator()(const Tile& tile, int point, const double* x,
                              const Moment& moment) const {
  if (formulas.empty()) return {};
  const auto [first, end] = tile.whole_vectors();
  const Rows values = values_.rows(tile).from_row(point * std::ssize(formulas)).from_cell(first);
  double* abrupt = abrupt_.rows(tile)[0] + first;
  // One that does not change in time stays for as long as the tile does.
  const auto [known_first, known_cells] = known_.at(point);
  const bool is_known = known_first == tile.first_cell &&
                        overlap(known_cells, tile.whole_vectors()) == tile.whole_vectors();
  if (!is_known) known_.at(point) = {tile.first_cell, tile.whole_vectors()};
  if (uses_t_) fill_row(abrupt, 0, end - first);
  for (Index n = 0; n < std::ssize(formulas); ++n) {
    if (formulas[n]->uses_t || !is_known)
      (*formulas[n])(x, centres_.x(tile) + first, end - first, dx_, moment, values[n], abrupt);
  }
  Extrema marks;
  if (uses_t_ && moment.end > moment.begin) marks.include(abrupt, end - first);
  is_abrupt_ = marks.max > 0;
  double* calm = abrupt_.rows(tile)[1] + first;
  for (Index c = 0; c < round_up(end - first, kMaxLanes) && is_abrupt_; ++c) {
    abrupt[c] = std::min(abrupt[c], 1.0);
    calm[c] = 1 - abrupt[c];
  }
  return values;
}

Sources::Sources(const Equations& equations, int points)
    : forcing_(equations.forcing),
      weights_(equations.model->variable_count()),
      points_(equations, points, true),
      coefficients_(equations, points),
      fields_(equations.model->variables),
      values_(points * std::ssize(forcing_.sourced)) {
  for (int j = 0; j < std::ssize(forcing_.sourced); ++j) {
    for (std::size_t k = 0; k < weights_.size(); ++k) {
      const double weight = equations.model->variables.from_fields[k][forcing_.sourced[j]];
      if (weight != 0) weights_[k].emplace_back(j, weight);
    }
  }
}

Rows Sources::operator()(const Tile& tile, const Moment& moment, const double* roughness) const {
  const Index count = std::ssize(forcing_.sourced);
  if (count == 0) return {};
  const Range cells = tile.whole_vectors();
  const Rows values = values_.rows(tile);
  const std::array<States, 2> states = points_.states(tile, roughness);
  for (int n = 0; n < points_.count(); ++n) {
    (*forcing_.explicit_source)(fields_(states[n]),
                                values.from_row(n * count).from_cell(cells.begin), moment.time,
                                coefficients_(tile, n, states[n].x, moment));
  }
  for (Index s = 0; s < count && points_.count() == 2; ++s) {
    double* mean = values[s];
    const double* other = values[count + s];
    for (Index c = cells.begin; c < cells.end; ++c) mean[c] = (mean[c] + other[c]) / 2;
  }
  return values;
}

}  // namespace aprelax
