#include "equations/completion.hpp"

#include <algorithm>
#include <cmath>

#include "support/eigenvalues.hpp"

namespace aprelax {
namespace {

/// Solves a small system in one cell after another. A linear R gives all the same matrix.
class CellSolver {
 public:
  explicit CellSolver(std::size_t size) : matrix(size, std::vector<double>(size)), right(size) {}

  Matrix matrix;
  std::vector<double> right;

  /// A right side of 0 needs no change, even where the matrix is singular.
  const std::vector<double>& solve() {
    solution_.assign(right.size(), 0);
    if (right == solution_) return solution_;
    if (right.size() == 1) return solution_ = {right[0] / matrix[0][0]};
    if (matrix != inverted_) inverse_ = inverse(inverted_ = matrix);
    for (std::size_t i = 0; i < right.size(); ++i) {
      for (std::size_t j = 0; j < right.size(); ++j) solution_[i] += inverse_[i][j] * right[j];
    }
    return solution_;
  }

 private:
  Matrix inverted_;
  Matrix inverse_;
  std::vector<double> solution_;
};

/// Newton's method on R = 0 in the `missing` ones among the relaxed fields, with all other fields
/// held. It leaves NaN where it fails.
void solve_for_missing(const Model& model, const std::vector<int>& missing, Rows fields,
                       Index cells) {
  constexpr int kMostRounds = 100;
  const Index size = std::ssize(missing);
  const Index relaxed = model.relaxed_count();
  const RowBuffer work((size + 1) * relaxed, cells);
  CellSolver solver(size);
  std::vector<bool> done(cells);
  for (int round = 1; std::ranges::count(done, false) > 0; ++round) {
    model.source(fields, work.rows().from_row(size * relaxed), cells);
    for (Index j = 0; j < size; ++j)
      model.source_slope(fields, model.relaxed[missing[j]], work.rows().from_row(j * relaxed),
                         cells);
    for (Index c = 0; c < cells; ++c) {
      if (done[c]) continue;
      for (Index i = 0; i < size; ++i) {
        solver.right[i] = work[size * relaxed + missing[i]][c];
        for (Index j = 0; j < size; ++j) solver.matrix[i][j] = work[j * relaxed + missing[i]][c];
      }
      const std::vector<double>& step = solver.solve();
      double change = 0;
      double scale = 0;
      for (Index j = 0; j < size; ++j) {
        double& value = fields[model.relaxed[missing[j]]][c];
        value = round < kMostRounds ? value - step[j] : NAN;
        change += std::abs(step[j]);
        scale += std::abs(value);
      }
      done[c] = !(change > 1e-10 * scale) || (round > kMostRounds / 2 && change < 1e-14);
    }
  }
}

void fill_in_from(double guess, const Model& model, const std::vector<int>& missing, Rows fields,
                  Index cells) {
  for (const int j : missing) std::fill_n(fields[model.relaxed[j]], cells, guess);
  if (!relaxes_single_fields(model)) return solve_for_missing(model, missing, fields, cells);
  const RowBuffer values(model.relaxed_count(), cells);
  model.equilibrium(fields, values.rows(), cells);
  for (const int j : missing) std::copy_n(values[j], cells, fields[model.relaxed[j]]);
}

}  // namespace

bool relaxes_single_fields(const ModelTraits& model) {
  return std::ranges::all_of(model.unrelaxed(), [&](int field) {
    return std::ranges::count(model.directions[field], 0.0) == model.relaxed_count();
  });
}

void fill_in_equilibrium(const Model& model, const std::vector<bool>& given, Rows fields,
                         Index cells) {
  std::vector<int> missing;
  for (int j = 0; j < model.relaxed_count(); ++j) {
    if (!given[model.relaxed[j]]) missing.push_back(j);
  }
  if (missing.empty()) return;
  for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
    const Rows rows = fields.from_cell(batch.begin);
    fill_in_from(0, model, missing, rows, batch.size());
    const double* first = rows[model.relaxed[missing.front()]];
    if (all_finite(first, batch.size())) return;
    // Newton's method cannot start from 0 on an R such as v^2 - u or log(v / u).
    const RowBuffer again(model.field_count(), batch.size());
    copy_rows(rows, again.rows(), model.field_count(), batch.size());
    fill_in_from(1, model, missing, again.rows(), batch.size());
    for (Index c = 0; c < batch.size(); ++c) {
      if (!std::isfinite(first[c]))
        copy_rows(again.rows().from_cell(c), rows.from_cell(c), model.field_count(), 1);
    }
  });
}

void implicit_equilibrium_slope(const Model& model, Rows state, int field, Rows out, Index cells) {
  const int relaxed = model.relaxed_count();
  const RowBuffer at_rest(model.field_count(), cells);
  const RowBuffer couplings(std::ssize(model.couplings), cells);
  copy_rows(state, at_rest.rows(), model.field_count(), cells);
  equilibrate(model, at_rest.rows(), cells);
  model.coupling_slopes(at_rest.rows(), couplings.rows(), cells);
  model.source_slope(at_rest.rows(), field, out, cells);
  CellSolver solver(relaxed);
  for (Index c = 0; c < cells; ++c) {
    for (Index k = 0; k < couplings.row_count(); ++k)
      solver.matrix[model.couplings[k].first][model.couplings[k].second] = couplings[k][c];
    for (int j = 0; j < relaxed; ++j) solver.right[j] = out[j][c];
    const std::vector<double>& change = solver.solve();
    for (int j = 0; j < relaxed; ++j) out[j][c] = (model.relaxed[j] == field ? 1 : 0) - change[j];
  }
}

}  // namespace aprelax
