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

Collisions::Collisions(const VelocityGrid& velocities, const FormulaText& frequency)
    : kernels_(velocities) {
  directions.resize(3);
  change_count = static_cast<int>(grid().rows());
  for (int k = 0; k < change_count; ++k) weights.push_back({{k, 1}});
  is_linear = true;
  rate_symbol = "nu";
  Expressions graph;
  const Expressions::Id nu =
      not_negative(graph, frequency.parse(field_symbols({"rho", "T"}, graph), graph));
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

Rows Collisions::prepare(States f, double mesh_ratio) const {
  const Rows work = work_.rows(f.count);
  kernels_.move_and_sum(f.rows, mesh_ratio, work, f.count);
  density_and_temperature(f.with(work), work.from_row(kDensity));
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c) work[kDensity][c] *= grid().dv;
  frequencies(f.with(work.from_row(kDensity)), work.from_row(kShares));
  return work;
}

void Collisions::density_and_temperature(States fields, Rows out) const {
  // In the thin gas that runs ahead into a vacuum, one velocity may hold nearly all of f. The T of
  // its fields is then mere rounding, of this share of u^2.
  constexpr double kRounding = 1e-14;
  const int dimensions = grid().dimensions;
  for (Index c = 0; c < round_up(fields.count, kMaxLanes); ++c) {
    const auto [rho, u, temperature] = state_of(fields.rows, c, dimensions);
    out[0][c] = rho;
    out[1][c] =
        std::max(temperature, std::min(temperature + 2 * kRounding * u * u, kRounding * u * u));
  }
}

void Collisions::rates(States fields, Rows out) const {
  const Rows gas = work_.rows(fields.count);
  density_and_temperature(fields, gas);
  frequencies(fields.with(gas), out);
  std::copy_n(out[0], fields.count, out[1]);
}

bool Collisions::move_and_collide(States f, double mesh_ratio, RelaxationWeights uniform) const {
  const Rows work = prepare(f, mesh_ratio);
  if (uniform.deviation != 0 || uniform.source != 0) {
    double* shares = work[kShares];
    for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c)
      shares[c] = explicit_share(uniform.deviation, uniform.source, shares[c]);
    kernels_.relax(work, shares, f.rows, f.count);
  }
  return all_above(work[kDensity], 0, f.count) && all_above(work[kTemperature], 0, f.count);
}

void Collisions::explicit_step(States f, WeightRows cell_weights) const {
  const Rows work = prepare(f, 0);
  double* shares = work[kShares];
  const auto [deviation, source] = cell_weights;
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c)
    shares[c] = explicit_share(deviation[c], source != nullptr ? source[c] : 0, shares[c]);
  kernels_.relax(work, shares, f.rows, f.count);
}

PositivityVerdict Collisions::implicit_change(States f, const ImplicitStep& step,
                                              Rows change) const {
  const Rows work = prepare(f, 0);
  step.write_shares(work.from_row(kKeep), f.count);
  double* shares = work[kShares];
  for (Index c = 0; c < round_up(f.count, kMaxLanes); ++c) {
    const double pull = work[kPull][c] * shares[c];
    shares[c] = work[kKeep][c] == 0 ? 1 : pull / (work[kKeep][c] + pull);
  }
  kernels_.change(work, shares, f.rows, change, work[kLeast], f.count);
  for (Index c = 0; c < f.count; ++c) {
    if (work[kLeast][c] < 0) {
      remove_negative_values(grid(), state_of(work, c, grid().dimensions), f.rows.from_cell(c),
                             change.from_cell(c));
    }
  }
  return {};
}

void Collisions::maxwellians(States fields, Rows f) const {
  const Rows sums = work_.rows(fields.count);
  const double per_dv = 1 / grid().dv;
  multiply_rows({{per_dv, 0, 0}, {0, per_dv, 0}, {0, 0, per_dv}}, fields.rows, sums, fields.count);
  const FlushDenormals flush;
  kernels_.maxwellians(sums, f, fields.count);
}

}  // namespace aprelax::bgk
