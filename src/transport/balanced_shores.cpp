// A hard face takes HLL with products (Castro and others 2010), between states that are first
// brought to one level. That is hydrostatic reconstruction (Audusse and others 2004), with the jump
// of the coefficients cut to what the medium fills (Chen and Noelle 2017).
//
// It needs no knowledge of the system. A force B from the coefficients' jump is balanced, at rest,
// by the jump -(J - middle) B / c^2 of the state. The side on which the medium is deeper is scaled
// down by the medium's part in that.

#include "transport/balanced_loops.hpp"

namespace aprelax {
namespace {

/// A hard face is a shore if levelling leaves less than this share of a state.
constexpr double kShoreShare = 0.5;

/// A face is hard if the jump displaces this many times what its shallower side holds.
constexpr double kMostSplitStep = 7;

/// A film that is thinner than this share of the jump feels its force less and less. What a shore
/// leaves behind would otherwise slide ever faster, and set the time step.
constexpr double kThinFilm = 1e-4;

}  // namespace

/// It is negative where the jump of the coefficients makes the face hard.
Traced BalancedLoops::depth_margin(Stencil& loop, const Pair& states) const {
  if (!has_shores_) return 1;
  const Values force = coefficient_force(loop, states);

  const Traced push =
      first_row_ ? system_.medium[0] * (*first_row_)[1] * force[1]
                 : traced::weighed(system_.medium, traced::applied(cells.offsets(loop), force));
  const auto [left_slow, left_fast] = outer_speeds(loop, -1);
  const auto [right_slow, right_fast] = outer_speeds(loop, 0);
  const Traced left = left_fast - left_slow;
  const Traced right = right_fast - right_slow;
  return kMostSplitStep / 8 * (left * left + right * right) *
             lesser(traced::weighed(system_.medium, states[0]),
                    traced::weighed(system_.medium, states[1])) -
         abs(push);
}

/// Levels the two states, and gives the products from the left cell to its new state and from the
/// other new state to its cell. Returns the smaller share that is left of a state.
Traced BalancedLoops::level_off(Stencil& loop, Pair& states, Pair& side_products) const {
  const Waves& waves = cells.waves;
  if (!has_shores_) return 1;

  const Values mean = traced::times(0.5, traced::mixed(1, states[0], 1, states[1]));
  traced::Entries offsets;
  for (const auto& [place, id] : waves.offsets)
    offsets.emplace_back(place, at(loop, {id}, mean)[0]);
  const Values gaps = at(loop, {waves.slow_gap, waves.fast_gap}, mean);
  const Values force = coefficient_force(loop, states);
  const Traced push = traced::weighed(system_.medium, traced::applied(offsets, force));
  const Traced fall = push / greater(gaps[0] * gaps[1], kTinyDivisor);
  const Traced step = if_less(abs(fall), INFINITY, abs(fall), 0.0);

  const Traced left_depth = traced::weighed(system_.medium, states[0]);
  const Traced right_depth = traced::weighed(system_.medium, states[1]);
  const Traced depth = if_less(0.0, fall, left_depth, right_depth);
  const Traced share = if_less(step, depth, (depth - step) / depth, if_less(0.0, step, 0.0, 1.0));
  const Traced filled = if_less(depth, step, depth / step, 1.0);
  const Traced film = if_less(0.0, fall, right_depth, left_depth);
  const Traced felt = if_less(film, kThinFilm * step, film / (kThinFilm * step), 1.0);

  const Pair before = states;
  for (int k = 0; k < count; ++k) {
    states[0][k] = if_less(0.0, fall, share, 1.0) * before[0][k];
    states[1][k] = if_less(0.0, fall, 1.0, share) * before[1][k];
  }
  for (int k = count; k < width; ++k) {
    const Traced jump = before[1][k] - before[0][k];
    const Traced level =
        if_less(0.0, fall, before[0][k] + filled * jump, before[1][k] - filled * jump);
    for (const int side : {0, 1})
      states.at(side)[k] = if_less(0.0, step, level, before.at(side)[k]);
  }
  side_products = {
      traced::times(if_less(0.0, fall, 1.0, felt), products(loop, before[0], states[0])),
      traced::times(if_less(0.0, fall, felt, 1.0), products(loop, states[1], before[1]))};

  // A shore is a wall to the deeper side. Without a wall's resistance to the flow, ripples would
  // grow. It fades as the flow nears the speed of sound, since that runs up a slope which merely
  // looks like steps on the mesh.
  const Traced blocked = greater(1 - share * (1 / kShoreShare), 0.0);
  for (const int side : {0, 1}) {
    const auto [slow, fast] = outer_speeds(loop, side - 1);
    const Traced sound = 0.5 * (fast - slow);
    const Traced flow = traced::weighed(system_.medium, cells.flux(loop, side - 1));
    const Traced resistance = blocked * flow * greater(sound - abs(flow / depth), 0.0);
    for (const int k : product_fields)
      side_products.at(side)[k] =
          side_products.at(side)[k] + if_less(0.0, if_less(0.0, step, (1 - 2 * side) * fall, 0.0),
                                              resistance * (force[k] / push), 0.0);
  }
  return share;
}

Stencil BalancedLoops::mender() const {
  using traced::less_by;
  using traced::mixed;
  Stencil loop;
  const Pair of_cells = states_beside(loop);
  Pair states = of_cells;
  Pair side_products{Values(count), Values(count)};
  const Traced left_over = level_off(loop, states, side_products);
  const auto [leftward, lost, viscosity, unsteadiness] =
      split_as_hll(loop.read(kFaces, kSlowest), loop.read(kFaces, kFastest));

  // In this form the flux is exact where all waves go one way, as it must be beside an empty cell.
  const Traced share = leftward[0][0];
  const Values central = less_by(mixed(1 - share, at(loop, flux_.formulas, states[0]), share,
                                       at(loop, flux_.formulas, states[1])),
                                 less_by(states[1], states[0]), viscosity);
  const Values between = products(loop, states[0], states[1]);
  Pair fluxes{mixed(1, mixed(1, central, share, between), 1, side_products[0]),
              less_by(less_by(central, between, 1 - share), side_products[1])};
  carry_along(of_cells, fluxes);

  const Traced marked = loop.read(kFaces, kFaceKind);
  const Traced is_shore =
      if_less(0.0, marked, greater(is_less(left_over, kShoreShare), has_no_waves(loop)), 0.0);
  const Traced kind =
      greater(if_less(marked, 1.0, if_less(0.0, marked, turning(loop), 0.0), 1.0), is_shore);
  const auto amend = [&](Set set, Index row, Traced value) {
    const Traced plain = loop.read(set, row);
    loop.write(
        set, row,
        if_less(kind, 1.0, if_less(0.0, kind, plain + kind * (value - plain), plain), value));
  };
  for (int k = 0; k < count; ++k) amend(kFluxes, kLowLeaving * count + k, fluxes[0][k]);
  for (const int k : product_fields) amend(kFluxes, kLowEntering * count + k, fluxes[1][k]);

  // Without an imbalance, the cells beside a shore get no slopes.

  loop.write(kFaces, kFaceKind, kind + is_shore);
  amend(kFaces, kViscosity, viscosity);
  for (int i = 0; i < count; ++i) {
    amend(kFaces, kImbalance + i, if_less(0.0, is_shore, 0.0, loop.read(kFaces, kImbalance + i)));
    for (int j = 0; j < count; ++j) amend(kFaces, splitting_row(i, j), leftward[i][j]);
  }
  for (const int i : product_fields) {
    for (int j = 0; j < count; ++j) amend(kFaces, splitting_row(count + i, j), 0);
  }
  return loop;
}

}  // namespace aprelax
