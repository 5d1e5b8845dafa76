#include "schemes/cell_states.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/reconstruction.hpp"

namespace aprelax {

FieldView::FieldView(ModelPtr model)
    : model_(std::move(model)),
      fields_(model_->field_count()),
      positives_(std::ssize(model_->positives)) {}

Rows FieldView::fields(const Tile& tile, Rows variables, Range cells) const {
  if (!model_->has_linear_flux()) return variables;
  const Rows out = fields_.rows(tile);
  multiply_rows(model_->to_fields, variables.from_cell(cells.begin), out.from_cell(cells.begin),
                cells.size());
  return out;
}

Rows FieldView::positives(const Tile& tile, Rows variables, Range cells) const {
  const Rows out = positives_.rows(tile);
  model_->positive_values(fields(tile, variables, cells).from_cell(cells.begin),
                          out.from_cell(cells.begin), cells.size());
  return out;
}

bool FieldView::is_healthy(const Tile& tile) const {
  if (model_->positives.empty()) return true;
  const Rows values = positives(tile, tile.rows, tile.whole_vectors());
  for (Index n = 0; n < std::ssize(model_->positives); ++n) {
    if (!all_above(values[n] + tile.valid.begin, model_->positives[n].floor(), tile.valid.size()))
      return false;
  }
  return true;
}

double FieldView::positive_spread(std::span<const Interval> fields) const {
  if (!model_->positive_ranges) return HUGE_VAL;
  ranges_.resize(model_->positives.size());
  model_->positive_ranges(fields, ranges_);
  double spread = 1;
  for (const Interval& range : ranges_)
    spread = range.low > 0 ? std::max(spread, range.high / range.low) : HUGE_VAL;
  return spread;
}

void FieldView::replace_inadmissible(const Tile& tile, Rows states, Rows fallback, Range cells,
                                     const Rows* partner) const {
  if (model_->positives.empty()) return;
  const Rows values = positives(tile, states, cells);
  for (Index n = 0; n < std::ssize(model_->positives); ++n) {
    const double* value = values[n];
    if (all_above(value + cells.begin, 0, cells.size())) continue;
    for (Index c = cells.begin; c < cells.end; ++c) {
      if (value[c] > 0) continue;
      for (Index k = 0; k < tile.variables; ++k) {
        states[k][c] = fallback[k][c];
        if (partner != nullptr) (*partner)[k][c] = fallback[k][c];
      }
    }
  }
}

CellPoints::CellPoints(const Equations& equations, int count)
    : equations_(equations),
      count_(count),
      view_(equations.model),
      states_(Index{2} * equations.model->variable_count()),
      places_(Index{2} * count) {}

std::array<Rows, 2> CellPoints::states(const Tile& tile, const double* caution) const {
  if (count_ == 1) return {tile.rows, tile.rows};
  const Range cells = tile.whole_vectors();
  const Rows left = states_.rows(tile);
  const Rows right = left.from_row(tile.variables);
  for (Index k = 0; k < tile.variables; ++k) {
    gauss_points(tile.rows[k] + cells.begin, caution != nullptr ? caution + cells.begin : nullptr,
                 left[k] + cells.begin, right[k] + cells.begin, cells.size());
  }
  // The limited slopes keep a box by themselves, if the cells are in it.
  if (!equations_.box.keeps_positives || equations_.box.spares_collisions) {
    view_.replace_inadmissible(tile, left, tile.rows, cells, &right);
    view_.replace_inadmissible(tile, right, tile.rows, cells, &left);
  }
  return {left, right};
}

void CellPoints::locate(const Tile& tile) const {
  const Range cells{tile.whole_vectors().begin, tile.valid.end + kMaxLanes};
  if (first_cell_ == tile.first_cell && overlap(cells, located_) == cells) return;
  first_cell_ = tile.first_cell;
  located_ = cells;
  const Grid& grid = equations_.grid;
  const Rows places = places_.rows(tile);
  for (int n = 0; n < count_; ++n) {
    const double offset = count_ == 1 ? 0 : (n - 0.5) * grid.dx() / std::sqrt(3.0);
    for (Index c = cells.begin; c < cells.end; ++c) {
      Index cell = tile.first_cell + c;
      if (cell < 0 || cell >= grid.cells) {
        cell = equations_.periodic ? (cell % grid.cells + grid.cells) % grid.cells
                                   : std::clamp<Index>(cell, 0, grid.cells - 1);
      }
      places[n][c] = grid.centre(cell) + offset;
    }
    if (const auto& local_eps = equations_.forcing.local_eps)
      local_eps(places[n] + cells.begin, places[count_ + n] + cells.begin, cells.size());
  }
}

Rows CellPoints::x(const Tile& tile) const {
  locate(tile);
  return places_.rows(tile);
}

Rows CellPoints::eps(const Tile& tile) const { return x(tile).from_row(count_); }

Sources::Sources(const Equations& equations, int points)
    : forcing_(equations.forcing),
      points_(equations, points),
      view_(equations.model),
      values_(points * std::ssize(forcing_.sourced)) {}

Rows Sources::operator()(const Tile& tile, double time, const double* caution) const {
  const Index count = std::ssize(forcing_.sourced);
  if (count == 0) return {};
  const Range cells = tile.whole_vectors();
  const Rows values = values_.rows(tile);
  const std::array<Rows, 2> states = points_.states(tile, caution);
  for (int n = 0; n < points_.count(); ++n) {
    forcing_.source(view_.fields(tile, states[n], cells).from_cell(cells.begin),
                    points_.x(tile)[n] + cells.begin, time,
                    values.from_row(n * count).from_cell(cells.begin), cells.size());
  }
  for (Index s = 0; s < count && points_.count() == 2; ++s) {
    double* mean = values[s];
    const double* other = values[count + s];
    for (Index c = cells.begin; c < cells.end; ++c) mean[c] = (mean[c] + other[c]) / 2;
  }
  return values;
}

}  // namespace aprelax
