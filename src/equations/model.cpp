#include "equations/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace aprelax {

double ModelTraits::largest_speed() const {
  if (!has_linear_flux()) return speed_bound;
  const auto [slowest, fastest] = std::minmax_element(speeds.begin(), speeds.end());
  return std::max(-*slowest, *fastest);
}

std::vector<int> ModelTraits::unrelaxed() const {
  std::vector<int> others(fields.size());
  std::iota(others.begin(), others.end(), 0);
  std::erase_if(others, [&](int field) { return std::ranges::count(relaxed, field) > 0; });
  return others;
}

Matrix ModelTraits::conserved_weights() const {
  Matrix weights;
  for (const int field : unrelaxed()) {
    std::vector<double>& row = weights.emplace_back(fields.size());
    row[field] = 1;
    for (int j = 0; j < relaxed_count(); ++j) row[relaxed[j]] = 0 - directions[field][j];
  }
  return weights;
}

std::vector<double> ModelTraits::on_variables(const std::vector<double>& weights) const {
  std::vector<double> result(fields.size());
  for (int i = 0; i < field_count(); ++i) {
    for (int k = 0; k < field_count(); ++k) result[k] += weights[i] * to_fields[i][k];
  }
  return result;
}

void ModelTraits::relax_last_fields(int count) {
  directions.assign(fields.size(), std::vector<double>(count));
  for (int j = 0; j < count; ++j) {
    relaxed.push_back(field_count() - count + j);
    directions[relaxed[j]][j] = 1;
    for (int i = 0; i < count; ++i) couplings.emplace_back(i, j);
  }
}

Matrix ModelTraits::flux_matrix() const {
  const std::size_t n = fields.size();
  Matrix matrix(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        matrix[i][j] += to_fields[i][k] * speeds[k] * to_characteristic[k][j];
    }
  }
  return matrix;
}

Matrix ModelTraits::mirror() const {
  const std::size_t n = fields.size();
  Matrix matrix(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      double entry = 0;
      for (std::size_t k = 0; k < n; ++k) {
        entry += to_characteristic[i][k] * mirror_signs[k] * to_fields[k][j];
      }
      // A wall usually swaps variables; keep that exact, so that nothing leaks through it.
      matrix[i][j] = std::abs(entry - std::round(entry)) < 1e-14 ? std::round(entry) : entry;
    }
  }
  return matrix;
}

void Model::coupling_slopes(Rows state, Rows out, Index cells) const {
  for (int j = 0; j < relaxed_count(); ++j)
    source_slope(state, relaxed[j], out.from_row(Index{j} * relaxed_count()), cells);
}

void Model::linearise_source(Rows state, Rows values, Rows slopes, Index cells) const {
  source(state, values, cells);
  coupling_slopes(state, slopes, cells);
}

void Model::flux(Rows state, Rows out, Index cells, bool with_speeds) const {
  multiply_rows(flux_matrix(), state, out, cells);
  if (!with_speeds) return;
  std::fill_n(out[field_count()], round_up(cells, kMaxLanes), std::ranges::min(speeds));
  std::fill_n(out[field_count() + 1], round_up(cells, kMaxLanes), std::ranges::max(speeds));
}

void Model::positive_values(Rows state, Rows out, Index cells) const {
  for (Index n = 0; n < std::ssize(positives); ++n)
    multiply_rows({positives[n].weights}, state, out.from_row(n), cells);
}

std::vector<double> variables_of(const Model& model, const std::vector<double>& fields) {
  std::vector<double> variables(model.variable_count());
  if (const Kinetics* kinetics = model.kinetics()) {
    const RowBuffer rows(model.field_count() + model.variable_count(), 1);
    const Rows f = rows.rows().from_row(model.field_count());
    deinterleave_rows(fields.data(), rows.rows(), model.field_count(), 1);
    kinetics->equilibrium_of(rows.rows(), f, 1);
    interleave_rows(f, variables.data(), model.variable_count(), 1);
    return variables;
  }
  for (std::size_t k = 0; k < variables.size(); ++k) {
    variables[k] =
        std::inner_product(fields.begin(), fields.end(), model.to_characteristic[k].begin(), 0.0);
  }
  return variables;
}

void equilibrate(const Model& model, Rows fields, Index cells) {
  if (model.relaxed.empty()) return;
  const RowBuffer goal(model.relaxed_count(), std::min(cells, kBatchCells));
  const std::vector<int> others = model.unrelaxed();
  for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
    const Rows state = fields.from_cell(batch.begin);
    model.equilibrium(state, goal.rows(), batch.size());
    for (int j = 0; j < model.relaxed_count(); ++j) {
      double* v = state[model.relaxed[j]];
      for (const int field : others) {
        const double weight = model.directions[field][j];
        for (Index c = 0; c < batch.size() && weight != 0; ++c)
          state[field][c] += weight * (goal[j][c] - v[c]);
      }
      std::copy_n(goal[j], batch.size(), v);
    }
  });
}

}  // namespace aprelax
