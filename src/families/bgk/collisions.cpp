// BGK collisions (Bhatnagar, Gross and Krook 1954) conserve the moments that M depends on, so every
// step is f <- f + share (M - f). The explicit share is deviation + source nu. That of backward
// Euler is nu / (eps / length + nu), and needs no iteration (Coron and Perthame 1991).
#include "families/bgk/collisions.hpp"

#include <algorithm>

#include "formula/analysis.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::bgk {
namespace {

/// It passes 1 only where beta fails to bound nu, and f would then turn negative.
double explicit_share(double deviation, double source, double frequency) {
  return std::min(deviation + source * frequency, 1.0);
}

}  // namespace

Collisions::Collisions(const VelocityGrid& velocities, const CollisionModel& model,
                       double thin_density)
    : kernels_(velocities, model.prandtl, thin_density), force_(model.force) {
  directions.resize(grid().field_count());
  includes_source = force_ != 0;
  change_count = static_cast<int>(grid().rows());
  for (int k = 0; k < change_count; ++k) weights.push_back({{k, 1}});
  is_linear = true;
  rate_symbol = "nu";
  Expressions graph;
  const Expressions::Id nu =
      not_negative(graph, model.frequency.parse(field_symbols({"rho", "T"}, graph), graph));
  if (graph[nu].operation == Operation::constant) {
    constant_frequency_ = graph[nu].value;
  } else {
    frequency_.emplace(graph, 2, std::vector{nu});
  }
}

void Collisions::frequencies(States rho_and_temperature, Rows out) const {
  if (frequency_) return (*frequency_)(rho_and_temperature, out);
  std::fill_n(out[0], round_up(rho_and_temperature.count, kMaxLanes),
              constant_frequency_.value_or(0));
}

Rows Collisions::prepare(States f, double mesh_ratio, double kick) const {
  const Rows work = work_.rows(f.count);
  kernels_.move_and_sum(f.rows, mesh_ratio, work, f.count);
  for (Index c = 0; c < round_up(f.count, kMaxLanes) && kick != 0; ++c) {
    work[kSlidingMomentum][c] += kick * work[kRho][c];
    work[kEnergy][c] += kick * work[kSlidingMomentum][c];
  }
  density_and_temperature(f.with(work), work.from_row(kDensity));
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c) work[kDensity][c] *= grid().dv;
  frequencies(f.with(work.from_row(kDensity)), work.from_row(kShares));
  return work;
}

void Collisions::density_and_temperature(States fields, Rows out) const {
  // In the thin gas that runs ahead into a vacuum, one velocity may hold nearly all of f. The T of
  // its fields is then mere rounding, of this share of its speed squared.
  constexpr double kRounding = 1e-14;
  const Gas gas{grid().dimensions, grid().slides};
  for (Index c = 0; c < round_up(fields.count, kMaxLanes); ++c) {
    const auto [rho, u, temperature, w] = gas.state_of(fields.rows, c);
    const double noise = kRounding * u * u + kRounding * w * w;
    out[0][c] = rho;
    out[1][c] = std::max(temperature, std::min(temperature + 2 * noise, noise));
  }
}

void Collisions::rates(States fields, Rows out) const {
  const Rows gas = work_.rows(fields.count);
  density_and_temperature(fields, gas);
  frequencies(fields.with(gas), out);
  std::copy_n(out[0], fields.count, out[1]);
}

bool Collisions::has_sound_gas(Rows work, Index cells) {
  return all_above(work[kDensity], 0, cells) && all_above(work[kTemperature], 0, cells);
}

void Collisions::relax(Rows work, States f) const {
  kernels_.relax({work, work[kShares], work[kLeast]}, f.rows, f.count);
  if (!kernels_.is_plain()) replace_negative_cells(work, f, {});
}

void Collisions::replace_negative_cells(Rows work, States f, Rows change) const {
  for (Index c = 0; c < f.count; ++c) {
    if (!(work[kLeast][c] < 0)) continue;
    const GasState state = grid().state_of(work, c);
    if (!(state.rho > 0 && std::isfinite(state.temperature))) continue;
    const std::vector<double> values = any_distribution(grid(), state);
    for (Index k = 0; k < std::ssize(values); ++k) {
      if (change.data != nullptr) {
        change[k][c] = values[k] - f[k][c];
      } else {
        f[k][c] = values[k];
      }
    }
  }
}

bool Collisions::move_and_collide(States f, double mesh_ratio, RelaxationWeights uniform) const {
  const Rows work = prepare(f, mesh_ratio);
  if (uniform.deviation != 0 || uniform.source != 0) {
    double* shares = work[kShares];
    for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c)
      shares[c] = explicit_share(uniform.deviation, uniform.source, shares[c]);
    relax(work, f);
  }
  return has_sound_gas(work, f.count);
}

void Collisions::explicit_step(States f, WeightRows cell_weights) const {
  const Rows work = prepare(f, 0);
  double* shares = work[kShares];
  const auto [deviation, source] = cell_weights;
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c)
    shares[c] = explicit_share(deviation[c], source != nullptr ? source[c] : 0, shares[c]);
  relax(work, f);
}

PositivityVerdict Collisions::implicit_change(States f, const ImplicitStep& step,
                                              Rows change) const {
  // A step of infinite length takes no time, and only leads to the equilibrium.
  const double kick = std::isfinite(step.length) ? force_ * step.length : 0;
  const Rows work = prepare(f, 0, kick);
  step.write_shares(work.from_row(kKeep), f.count);
  double* shares = work[kShares];
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c) {
    const double pull = work[kPull][c] * shares[c];
    shares[c] = work[kKeep][c] == 0 ? 1 : pull / (work[kKeep][c] + pull);
  }
  kernels_.change({work, shares, work[kLeast], kick}, f.rows, change, f.count);
  replace_negative_cells(work, f, change);
  return has_sound_gas(work, f.count);
}

void Collisions::maxwellians(States fields, Rows f) const {
  const Rows sums = work_.rows(fields.count);
  const double per_dv = 1 / grid().dv;
  for (Index n = 0; n < grid().field_count(); ++n)
    multiply_rows({{per_dv}}, fields.rows.from_row(n), sums.from_row(n), fields.count);
  const FlushDenormals flush;
  kernels_.maxwellians(sums, f, fields.count);
  for (Index c = 0; c < fields.count && grid().slides; ++c)
    set_sliding(grid(), grid().state_of(fields.rows, c).w, f.from_cell(c));
}

}  // namespace aprelax::bgk
