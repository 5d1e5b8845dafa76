#include "problem/linear_stability.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "equations/completion.hpp"
#include "problem/pilot.hpp"
#include "problem/stability.hpp"
#include "support/eigenvalues.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// U_t + flux U_x = -source U / eps about one equilibrium, which changes with each conserved
/// quantity by a column of `equilibrium`.
struct Linearised {
  Matrix flux;
  Matrix source;
  Matrix equilibrium;

  bool operator==(const Linearised&) const = default;
};

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result(a.size(), std::vector<double>(b.front().size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b[k].size(); ++j) result[i][j] += a[i][k] * b[k][j];
    }
  }
  return result;
}

/// By central differences, since a model gives no slopes of its flux.
Matrix flux_slopes(const Model& model, const RowBuffer& state) {
  if (model.has_linear_flux()) return model.flux_matrix();
  const Index count = model.field_count();
  const RowBuffer near(count, 2 * count);
  const RowBuffer flux(count, 2 * count);
  double size = 0;
  for (Index k = 0; k < count; ++k) size = std::max(size, std::abs(state[k][0]));
  for (Index k = 0; k < count; ++k) {
    std::fill_n(near[k], 2 * count, state[k][0]);
    const double step = 1e-5 * std::max(std::abs(state[k][0]), 1e-4 * size);
    near[k][2 * k] += step;
    near[k][2 * k + 1] -= step;
  }
  model.flux(near.rows(), flux.rows(), 2 * count, false);
  Matrix slopes(count, std::vector<double>(count));
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j)
      slopes[i][j] = (flux[i][2 * j] - flux[i][2 * j + 1]) / (near[j][2 * j] - near[j][2 * j + 1]);
  }
  return slopes;
}

/// Without the source, R is taken to be the deviation from equilibrium.
Linearised linearise(const Model& model, const RowBuffer& state, bool with_source) {
  const int count = model.field_count();
  const RowBuffer slopes(model.relaxed_count(), 1);
  Matrix deviation(model.relaxed_count(), std::vector<double>(count));
  Matrix source = deviation;
  for (int j = 0; j < count; ++j) {
    model.equilibrium_slope(state.rows(), j, slopes.rows(), 1);
    for (int k = 0; k < model.relaxed_count(); ++k)
      deviation[k][j] = (j == model.relaxed[k] ? 1 : 0) - slopes[k][0];
    model.source_slope(state.rows(), j, slopes.rows(), 1);
    for (int k = 0; k < model.relaxed_count(); ++k) source[k][j] = slopes[k][0];
  }
  deviation = product(model.directions, deviation);
  Linearised at{flux_slopes(model, state),
                with_source ? product(model.directions, source) : deviation, Matrix(count)};
  for (const int j : model.unrelaxed()) {
    for (int i = 0; i < count; ++i) at.equilibrium[i].push_back((i == j ? 1 : 0) - deviation[i][j]);
  }
  return at;
}

/// The eigenvalues of the limit equations must be real, and within those of the full ones.
std::optional<std::string> check_limit_speeds(const Model& model, const Linearised& at) {
  const Matrix limit = product(model.conserved_weights(), product(at.flux, at.equilibrium));
  Extrema own;
  for (const std::complex<double> speed : eigenvalues(at.flux))
    own = {std::min(own.min, speed.real()), std::max(own.max, speed.real())};
  // A double eigenvalue is known to half the digits only.
  const double slack = (model.has_linear_flux() ? 1e-6 : 1e-4) * std::max(-own.min, own.max);
  if (!(slack > 0)) return {};
  for (const std::complex<double> speed : eigenvalues(limit)) {
    if (std::abs(speed.imag()) > slack) return "the equations of eps = 0 are not hyperbolic";
    if (speed.real() < own.min - slack || speed.real() > own.max + slack) {
      return concat("the equations of eps = 0 have the wave speed ", speed.real(),
                    ", outside the model's ", own.min, " to ", own.max, ",");
    }
  }
  return {};
}

/// A wave exp(ikx) has the rates of -ik flux - source, written here as a real matrix.
std::optional<std::string> check_long_waves(const Linearised& at, double speed) {
  const std::size_t n = at.flux.size();
  double rate = 0;
  for (std::size_t i = 0; i < n; ++i) rate = std::max(rate, at.source[i][i]);
  const double wavenumber = 0.05 * rate / speed;
  Matrix symbol(2 * n, std::vector<double>(2 * n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      symbol[i][j] = symbol[n + i][n + j] = -at.source[i][j];
      symbol[i][n + j] = wavenumber * at.flux[i][j];
      symbol[n + i][j] = -symbol[i][n + j];
    }
  }
  for (const std::complex<double> growth : eigenvalues(symbol)) {
    if (growth.real() > 1e-6 * rate) return "relaxation makes long waves grow";
  }
  return {};
}

class StabilityTest {
 public:
  StabilityTest(const Model& model, bool with_source) : model_(model), with_source_(with_source) {}

  /// Tries the equilibria of some of the cells.
  std::optional<std::string> find_fault(Rows fields, Index cells, Index tries) {
    const RowBuffer state(model_.field_count(), 1);
    for (const Index cell : cells_to_try(model_, fields, cells, tries)) {
      copy_rows(fields.from_cell(cell), state.rows(), model_.field_count(), 1);
      equilibrate(model_, state.rows(), 1);
      Linearised at = linearise(model_, state, with_source_);
      if (at == passed_) continue;
      auto fault = check_limit_speeds(model_, at);
      if (!fault) fault = check_long_waves(at, model_.largest_speed());
      if (fault) {
        return concat(
            *fault, " at ",
            state_text(model_, state, 0,
                       relaxes_single_fields(model_) ? model_.unrelaxed() : std::vector<int>{}));
      }
      passed_ = std::move(at);
    }
    return {};
  }

 private:
  const Model& model_;
  bool with_source_;
  Linearised passed_;
};

/// How many eigenvalue problems of the model's size take the time of `tries` small ones.
Index affordable(const Model& model, Index tries) {
  const Index size = model.field_count();
  return std::clamp<Index>(tries * 100 / (size * size * size), 2, tries);
}

}  // namespace

std::vector<Index> cells_to_try(const Model& model, Rows fields, Index cells, Index tries) {
  std::vector<Index> chosen;
  std::set<State> seen;
  const auto add = [&](Index cell) {
    State state(model.field_count());
    interleave_rows(fields.from_cell(cell), state.data(), model.field_count(), 1);
    if (seen.insert(state).second) chosen.push_back(cell);
  };
  tries = affordable(model, tries);
  for (int k = 0; k < model.field_count() && std::ssize(chosen) < tries; ++k) {
    const auto [least, most] = std::minmax_element(fields[k], fields[k] + cells);
    add(least - fields[k]);
    add(most - fields[k]);
  }
  for (Index c = 0; c < cells; c += divide_up(cells, tries)) add(c);
  std::ranges::sort(chosen);
  return chosen;
}

void check_linear_stability(Setup& setup, const DataSample& sample) {
  if (!setup.forcing.relaxes() || setup.warned_of_speed) return;
  const Model& model = *setup.model;
  StabilityTest test(model, setup.forcing.uses_relaxation_term());
  const RowBuffer relaxed = equilibria(model, sample);
  auto fault = test.find_fault(relaxed.rows(), relaxed.cells(), 256);
  if (!fault) {
    const Index looks = affordable(model, 32);
    run_pilot(setup, sample, setup.eps(), looks, [&](Rows fields, Index cells, double time) {
      fault = test.find_fault(fields, cells, 16);
      if (fault) *fault += concat(", which a pilot run reaches at t = ", rounded_text(time, 3));
      return !fault;
    });
  }
  if (fault) setup.warnings.push_back("the sub-characteristic condition fails: " + *fault);
}

}  // namespace aprelax
