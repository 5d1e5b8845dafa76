#include "problem/linear_stability.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "problem/pilot.hpp"
#include "problem/stability.hpp"
#include "support/eigenvalues.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// U_t + flux U_x = -source U / eps about one equilibrium, whose relaxed fields follow the
/// conserved ones with the slopes `equilibrium`.
struct Linearised {
  Matrix flux;
  Matrix source;
  Matrix equilibrium;
};

/// The eigenvalues of the limit equations must be real, and within those of the full ones.
std::optional<std::string> check_limit_speeds(const Linearised& at, std::size_t conserved) {
  Matrix limit(conserved, std::vector<double>(conserved));
  for (std::size_t i = 0; i < conserved; ++i) {
    for (std::size_t j = 0; j < conserved; ++j) {
      limit[i][j] = at.flux[i][j];
      for (std::size_t k = conserved; k < at.flux.size(); ++k)
        limit[i][j] += at.flux[i][k] * at.equilibrium[k][j];
    }
  }
  Extrema own;
  for (const std::complex<double> speed : eigenvalues(at.flux))
    own = {std::min(own.min, speed.real()), std::max(own.max, speed.real())};
  // A double eigenvalue is known to half the digits only.
  const double slack = 1e-6 * std::max(-own.min, own.max);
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

std::set<Index> cells_to_try(const Model& model, Rows fields, Index cells, Index tries) {
  std::set<Index> chosen;
  for (Index c = 0; c < cells; c += divide_up(cells, tries)) chosen.insert(c);
  for (int k = 0; k < model.conserved_count(); ++k) {
    const auto [least, most] = std::minmax_element(fields[k], fields[k] + cells);
    chosen.insert({least - fields[k], most - fields[k]});
  }
  return chosen;
}

/// Tries the equilibria of about `tries` of the cells, and of those with a field's extremes.
std::optional<std::string> find_unstable_state(const Model& model, Rows fields, Index cells,
                                               Index tries, bool with_source) {
  const int count = model.field_count();
  const int conserved = model.conserved_count();
  const RowBuffer state(count, 1);
  const RowBuffer slopes(Index{2} * model.relaxed_count(), 1);
  const Matrix zero(count, std::vector<double>(count));
  Linearised at{model.flux_matrix(), zero, zero};
  for (const Index cell : cells_to_try(model, fields, cells, tries)) {
    copy_rows(fields.from_cell(cell), state.rows(), count, 1);
    model.equilibrium(state.rows(), state.rows().from_row(conserved), 1);
    for (int j = 0; j < count; ++j) {
      model.equilibrium_slope(state.rows(), j, slopes.rows(), 1);
      model.source_slope(state.rows(), j, slopes.rows().from_row(model.relaxed_count()), 1);
      for (int k = conserved; k < count; ++k) {
        at.equilibrium[k][j] = slopes[k - conserved][0];
        at.source[k][j] = with_source ? slopes[model.relaxed_count() + k - conserved][0]
                                      : (j == k ? 1 : 0) - at.equilibrium[k][j];
      }
    }
    auto fault = check_limit_speeds(at, conserved);
    if (!fault) fault = check_long_waves(at, model.largest_speed());
    if (fault) return concat(*fault, " at ", state_text(model, state, 0, conserved));
  }
  return {};
}

}  // namespace

void check_linear_stability(Setup& setup, const DataSample& sample) {
  if (std::isinf(setup.eps()) || setup.warned_of_speed) return;
  const Model& model = *setup.model;
  const bool with_source = uses_source(setup.problem);
  const RowBuffer relaxed = equilibria(model, sample);
  auto fault = find_unstable_state(model, relaxed.rows(), relaxed.cells(), 256, with_source);
  if (!fault) {
    run_pilot(setup, sample, setup.eps(), 32, [&](Rows fields, Index cells, double time) {
      fault = find_unstable_state(model, fields, cells, 16, with_source);
      if (fault) *fault += concat(", which a pilot run reaches at t = ", rounded_text(time, 3));
      return !fault;
    });
  }
  if (fault) setup.warnings.push_back("the sub-characteristic condition fails: " + *fault);
}

}  // namespace aprelax
