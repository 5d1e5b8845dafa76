#include "families/bgk/kinetic_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "families/bgk/grid_needs.hpp"
#include "families/bgk/hard_cells.hpp"
#include "problem/field_functions.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::bgk {
namespace {

/// It passes 1 only where beta fails to bound nu, and f would then turn negative.
double explicit_share(double deviation, double source, double frequency) {
  return std::min(deviation + source * frequency, 1.0);
}

}  // namespace

KineticModel::KineticModel(const Settings& chosen, double vmax)
    : Gas(chosen.dimensions),
      settings(chosen),
      kernels_(VelocityGrid(chosen.velocities, vmax, chosen.dimensions)) {
  has_fused_step = true;
  to_characteristic.clear();
  to_fields.assign(3, std::vector<double>(grid().rows()));
  const double dv = grid().dv;
  for (Index k = 0; k < grid().rows(); ++k) {
    const double v = speeds.emplace_back(grid().v[k % grid().count]);
    const bool is_first = k < grid().count;
    to_fields[0][k] = is_first ? dv : 0;
    to_fields[1][k] = is_first ? dv * v : 0;
    to_fields[2][k] = is_first ? dv * v * v / 2 : dv;
  }
  Expressions graph;
  const Expressions::Id nu =
      not_negative(graph, settings.frequency.parse(field_symbols({"rho", "T"}, graph), graph));
  if (graph[nu].operation == Operation::constant) {
    constant_frequency_ = graph[nu].value;
  } else {
    frequency_.emplace(graph, 2, std::vector{nu});
  }
}

void KineticModel::frequencies(Rows density_and_temperature, Rows out, Index cells) const {
  if (frequency_) return frequency_->run(density_and_temperature, out, cells);
  std::fill_n(out[0], round_up(cells, kMaxLanes), constant_frequency_.value_or(0));
}

Rows KineticModel::prepare(Rows f, double mesh_ratio, Index cells) const {
  if (work_.cells() < cells) work_ = RowBuffer(kWorkRows, cells);
  const Rows work = work_.rows();
  kernels_.move_and_sum(f, mesh_ratio, work, cells);
  positive_values(work, work.from_row(kDensity), cells);
  for (Index c = 0; c < round_up(cells, kMaxLanes); ++c) work[kDensity][c] *= grid().dv;
  frequencies(work.from_row(kDensity), work.from_row(kShares), cells);
  return work;
}

/// In the thin gas that runs ahead into a vacuum, one velocity may hold all but 1e-16 of f. The T
/// of its fields is then mere rounding.
void KineticModel::positive_values(Rows state, Rows out, Index cells) const {
  for (Index c = 0; c < round_up(cells, kMaxLanes); ++c) {
    const auto [rho, u, temperature] = state_of(state, c, dimensions);
    out[0][c] = rho;
    out[1][c] = std::max(temperature, std::min(temperature + 2e-14 * u * u, 1e-14 * u * u));
  }
}

void KineticModel::frequency_of(Rows state, Rows out, Index cells) const {
  const RowBuffer values(2, cells);
  positive_values(state, values.rows(), cells);
  frequencies(values.rows(), out, cells);
}

bool KineticModel::fused_step(Rows f, Index cells, double mesh_ratio,
                              RelaxationWeights weights) const {
  const Rows work = prepare(f, mesh_ratio, cells);
  if (weights.deviation != 0 || weights.source != 0) {
    double* shares = work[kShares];
    for (Index c = 0; c < round_up(cells, kMaxLanes); ++c)
      shares[c] = explicit_share(weights.deviation, weights.source, shares[c]);
    kernels_.relax(work, shares, f, cells);
  }
  return all_above(work[kDensity], 0, cells) && all_above(work[kTemperature], 0, cells);
}

void KineticModel::collide(Rows f, Rows weights, Index cells) const {
  const Rows work = prepare(f, 0, cells);
  double* shares = work[kShares];
  for (Index c = 0; c < round_up(cells, kMaxLanes); ++c)
    shares[c] = explicit_share(weights[0][c], weights[1][c], shares[c]);
  kernels_.relax(work, shares, f, cells);
}

void KineticModel::implicit_change(Rows f, Rows parts, Rows change, Index cells) const {
  const Rows work = prepare(f, 0, cells);
  double* shares = work[kShares];
  for (Index c = 0; c < round_up(cells, kMaxLanes); ++c) {
    const double pull = parts[1][c] * shares[c];
    shares[c] = parts[0][c] == 0 ? 1 : pull / (parts[0][c] + pull);
  }
  kernels_.change(work, shares, f, change, work[kLeast], cells);
  for (Index c = 0; c < cells; ++c) {
    if (work[kLeast][c] < 0)
      mend_negative_values(grid(), state_of(work, c, dimensions), f.from_cell(c),
                           change.from_cell(c));
  }
}

void KineticModel::equilibrium_of(Rows state, Rows f, Index cells) const {
  const RowBuffer sums(3, cells);
  const double per_dv = 1 / grid().dv;
  multiply_rows({{per_dv, 0, 0}, {0, per_dv, 0}, {0, 0, per_dv}}, state, sums.rows(), cells);
  const FlushDenormals flush;
  kernels_.maxwellians(sums.rows(), f, cells);
}

void KineticModel::derive(Rows variables, Rows out, Index cells) const {
  const RowBuffer state(3, cells);
  multiply_rows(to_fields, variables, state.rows(), cells);
  Gas::derive(state.rows(), out, cells);
  // D p is the integral of |v - u|^2 f, which does not cancel as E - m u / 2 does; q is that of
  // (v_x - u) |v - u|^2 f / 2.
  std::fill_n(out[2], cells, 0.0);
  for (Index k = 0; k < grid().rows(); ++k) {
    for (Index c = 0; c < cells; ++c) {
      const double y = speeds[k] - out[0][c];
      const double heat = grid().dv * (k < grid().count ? y * y / 2 : 1) * variables[k][c];
      out[2][c] += heat;
      out[3][c] += y * heat;
    }
  }
  for (Index c = 0; c < cells; ++c) out[1][c] = (out[2][c] *= 2.0 / dimensions) / state[0][c];
}

void KineticModel::measure(Rows f, Rows out, Index cells) const {
  const Index count = grid().count;
  const Rows work = prepare(f, 0, cells);
  const RowBuffer lack(grid().rows(), cells);
  std::fill_n(work[kShares], round_up(cells, kMaxLanes), 1.0);
  {
    const FlushDenormals flush;
    kernels_.change(work, work[kShares], f, lack.rows(), work[kLeast], cells);
  }
  for (Index n = 0; n < 2; ++n) std::fill_n(out[n], round_up(cells, kMaxLanes), 0.0);
  for (Index k = 0; k < count; ++k) {
    for (Index c = 0; c < cells; ++c) {
      out[0][c] += grid().dv * std::abs(lack[k][c]);
      const double value = f[k][c];
      if (!(value > 0)) continue;
      double logarithm = std::log(value);
      // Across x, the least entropy is that of a Gaussian with the transverse energy.
      if (grid().has_transverse() && f[count + k][c] > 0)
        logarithm += logarithm - std::log(2 * std::numbers::pi * f[count + k][c]) - 1;
      out[1][c] += grid().dv * value * logarithm;
    }
  }
}

int KineticModel::mirror_image(int variable) const {
  const auto count = static_cast<int>(grid().count);
  return variable - variable % count + (count - 1 - variable % count);
}

Kinetics::Reemission KineticModel::diffuse_wall(Index outward) const {
  const auto& temperature = settings.wall_temperatures.at(outward < 0 ? 0 : 1);
  if (!temperature) return {};
  const RowBuffer rows(3 + grid().rows(), 1);
  store_fields({1, 0, *temperature}, rows.rows(), 0, dimensions);
  equilibrium_of(rows.rows(), rows.rows().from_row(3), 1);
  std::vector<double> emitted(grid().rows());
  interleave_rows(rows.rows().from_row(3), emitted.data(), grid().rows(), 1);
  return [emitted, v = grid().v, way = static_cast<double>(outward)](std::span<double> f) {
    double arriving = 0;
    double leaving = 0;
    for (std::size_t k = 0; k < v.size(); ++k) {
      arriving += std::max(way * v[k], 0.0) * f[k];
      leaving += std::max(-way * v[k], 0.0) * emitted[k];
    }
    for (std::size_t k = 0; k < f.size(); ++k) {
      if (way * v[k % v.size()] < 0) f[k] = arriving / leaving * emitted[k];
    }
  };
}

std::vector<std::string> KineticModel::distributions() const {
  return {kDistributions.begin(), kDistributions.begin() + grid().rows() / grid().count};
}

void KineticModel::include_needs(Rows state, Index cells, GridNeeds& needs) const {
  for (Index c = 0; c < cells; ++c) {
    GasState gas = state_of(state, c, dimensions);
    // A gas that has shrunk onto one velocity does not tell how cold it should be.
    gas.temperature = std::max(gas.temperature, grid().dv * grid().dv / 16);
    if (gas.rho >= settings.least_for_reach) include_reach(gas, kLeastDeviations, needs);
    if (gas.rho >= settings.least_for_spacing) include_state(gas, kLeastDeviations, needs);
  }
}

std::string KineticModel::shortfall(const GridNeeds& needs) const {
  return grid_shortfall(grid(), needs);
}

}  // namespace aprelax::bgk
