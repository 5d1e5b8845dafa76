// The f-wave method (Bale, LeVeque, Mitran and Rossmanith 2002) splits the imbalance Z into waves
// of the left state that go left, and waves of the right state that go right. With S for the sign
// of J on either side, which is a polynomial in J, the first are A Z:
//   A = (I - S_L) M^-1 / 2,    M = I + (S_R - S_L) / 2 + N,    K = N M^-1.
// The waves change the states at the face, and with them the force of the coefficients. N holds
// that change, for the outer waves and at rest. Without it, ripples in a basin would grow.
//
// All this knows no entropy condition and no vacuum, so a face at which either matters is marked
// hard.

#include <algorithm>
#include <cmath>

#include "transport/balanced_loops.hpp"

namespace aprelax {
namespace {

using Square = std::vector<traced::Values>;

/// A single equation has its speed sampled at so many points of the path, since a flux that is not
/// convex is steepest between its states.
constexpr int kSpeedSamples = 7;

/// A wave has turned fully once its speed on one side is a quarter of that on the other.
constexpr double kTurningRamp = 6;

/// N holds for weak waves only. It has faded out where the middle speed jumps by this share of the
/// range of the speeds.
constexpr double kStrongWave = 0.05;

/// A face is far from steady if its imbalance is this many times the force of its coefficients.
constexpr double kSteadyForces = 16;

/// With speeds in units of the largest, J^-1 is taken as J / (J^2 + this^2), which stays bounded
/// where a wave stands still.
constexpr double kRestingSpeed = 0.02;

Square multiple_of_identity(int size, Traced value) {
  Square matrix(size, traced::Values(size));
  for (int k = 0; k < size; ++k) matrix[k][k] = value;
  return matrix;
}

/// Returns B M^-1, without pivoting. Where that fails, the result is not finite.
Square over(Square b, Square m) {
  if (m.size() == 2) {
    const Traced scale = 1 / (m[0][0] * m[1][1] - m[0][1] * m[1][0]);
    for (traced::Values& row : b)
      row = {scale * (row[0] * m[1][1] - row[1] * m[1][0]),
             scale * (row[1] * m[0][0] - row[0] * m[0][1])};
    return b;
  }
  for (std::size_t k = 0; k < m.size(); ++k) {
    const traced::Values pivots = m[k];
    const Traced scale = 1 / pivots[k];
    for (Square* matrix : {&b, &m}) {
      for (traced::Values& row : *matrix) {
        const Traced factor = scale * row[k];
        row = traced::less_by(row, pivots, factor);
        row[k] = factor;
      }
    }
  }
  return b;
}

Traced sign_of(Traced x) { return is_less(0.0, x) - is_less(x, 0.0); }

/// Returns the viscosity that HLL has between these two speeds.
Traced hll_viscosity(Traced one, Traced other) {
  return greater(-(one * other), 0.0) / (abs(one) + abs(other) + kTinyDivisor);
}

}  // namespace

std::array<Traced, 2> BalancedLoops::outer_speeds(Stencil& loop, Index shift) const {
  const Waves& waves = cells.waves;
  const auto own = [&](Expressions::Id id) { return cells.value(loop, id, shift); };
  if (!flux_.has_given_bounds || count == 1) return {own(waves.bounds[0]), own(waves.bounds[1])};
  const Traced middle = own(waves.middle);
  if (count > 2) return {middle - own(waves.slow_gap), middle + own(waves.fast_gap)};
  const Traced gap = 0.5 / (own(waves.fast_weight) + kTinyDivisor);
  return {middle - gap, middle + gap};
}

/// It is 1 beside a vacuum, where all speeds are the same, and beside a state that has no speeds.
Traced BalancedLoops::has_no_waves(Stencil& loop) const {
  if (count == 1) return 0;
  const auto [left_slow, left_fast] = outer_speeds(loop, -1);
  const auto [right_slow, right_fast] = outer_speeds(loop, 0);
  return if_less(left_slow, left_fast, if_less(right_slow, right_fast, 0.0, 1.0), 1.0);
}

/// It rises from 0 to 1 as an outer wave turns round at the face. A sudden switch would keep a
/// standing shock from coming to rest.
Traced BalancedLoops::turning(Stencil& loop) const {
  if (!resolves_waves_) return 0;
  const std::array left = outer_speeds(loop, -1);
  const std::array right = outer_speeds(loop, 0);
  const Traced slow = left[0] * right[0];
  const Traced fast = left[1] * right[1];
  const Traced gap = if_less(slow, fast, left[0] - right[0], left[1] - right[1]);
  return lesser(greater(-kTurningRamp * lesser(slow, fast), 0.0) / (gap * gap + kTinyDivisor), 1.0);
}

std::array<Traced, 2> BalancedLoops::face_speeds(Stencil& loop, const Pair& states) const {
  // In this order a NaN counts as 0; the cell is marked afterwards.
  Traced slow;
  Traced fast;
  for (const Index shift : {0, -1}) {
    slow = lesser(cells.value(loop, cells.waves.bounds[0], shift), slow);
    fast = greater(cells.value(loop, cells.waves.bounds[1], shift), fast);
  }
  for (int n = 1; n <= kSpeedSamples && count == 1; ++n) {
    const Values between = at(loop, cells.waves.bounds,
                              traced::mixed(1, states[0], n / (kSpeedSamples + 1.0),
                                            traced::less_by(states[1], states[0])));
    slow = lesser(between[0], slow);
    fast = greater(between[1], fast);
  }
  return {slow, fast};
}

BalancedLoops::Splitting BalancedLoops::split_as_hll(Traced slow, Traced fast) const {
  const Traced share = if_less(slow, fast, slow / (slow - fast), 0.5);
  return {multiple_of_identity(count, share), multiple_of_identity(count, 0), share * fast};
}

/// Returns a row times the projection on the left cell's slowest wave, or on the right cell's
/// fastest.
BalancedLoops::Values BalancedLoops::outer_weights(Stencil& loop, const Values& row,
                                                   Index shift) const {
  const Waves& waves = cells.waves;
  const auto own = [&](Expressions::Id id) { return cells.value(loop, id, shift); };
  traced::Entries turned = cells.offsets(loop, shift);
  for (auto& [place, entry] : turned) std::swap(place.first, place.second);
  const Values once = traced::applied(turned, row);
  if (count == 2)
    return traced::mixed(0.5, row, (shift < 0 ? -1 : 1) * own(waves.fast_weight), once);
  return traced::times(own(shift < 0 ? waves.slow_weight : waves.fast_weight),
                       traced::mixed(1, traced::applied(turned, once),
                                     shift < 0 ? -own(waves.fast_gap) : own(waves.slow_gap), once));
}

/// With the first row (a, b) of J, the wave of speed s is (b, s - a).
BalancedLoops::Splitting BalancedLoops::split_two_waves(Stencil& loop, const Pair& states) const {
  const auto [a, b] = first_row_.value();
  const auto [left_slow, left_fast] = outer_speeds(loop, -1);
  const auto [right_slow, right_fast] = outer_speeds(loop, 0);
  const Traced left_width = left_fast - left_slow;
  const Traced right_width = right_fast - right_slow;
  const Values slow{1, (left_slow - a) * (1 / b)};
  const Values fast{1, (right_fast - a) * (1 / b)};

  // The unknowns are the two waves' parts in the first flux, over their widths.
  const Square slopes{force_slopes(loop, states)[1]};
  const Traced of_slow = 2 * traced::applied(slopes, slow)[0];
  const Traced of_fast = 2 * traced::applied(slopes, fast)[0];
  const Traced by_slow = left_width * slow[1] + of_slow;
  const Traced by_fast = right_width * fast[1] + of_fast;
  const Traced scale = if_less(greater(left_slow + right_slow, -(left_fast + right_fast)), 0.0,
                               1 / (left_width * by_fast - right_width * by_slow), 0.0);
  const Values slow_part{scale * by_fast, -(scale * right_width)};
  const Values fast_part{-(scale * by_slow), scale * left_width};

  const Traced all_left = is_less(left_fast + right_fast, 0.0);
  const Values first = traced::times(left_width, slow_part);
  return {{{first[0] + all_left, first[1]}, {slow[1] * first[0], slow[1] * first[1] + all_left}},
          {Values(2),
           of_slow.is_zero() ? Values(2) : traced::mixed(of_slow, slow_part, of_fast, fast_part)},
          0};
}

BalancedLoops::Splitting BalancedLoops::split_by_signs(Stencil& loop, const Pair& states) const {
  if (first_row_) return split_two_waves(loop, states);
  const Waves& waves = cells.waves;
  const auto [left_slow, left_fast] = outer_speeds(loop, -1);
  const auto [right_slow, right_fast] = outer_speeds(loop, 0);
  const Traced slow_sign = sign_of(left_slow + right_slow);
  const Traced fast_sign = sign_of(left_fast + right_fast);
  const Traced left_middle = cells.value(loop, waves.middle, -1);
  const Traced right_middle = cells.value(loop, waves.middle);
  const Traced middle_sign = count == 2 ? 0.5 * (slow_sign + fast_sign)
                                        : (left_middle + right_middle) /
                                              (abs(left_middle) + abs(right_middle) + kTinyDivisor);

  // With O = J - middle, this is (S - middle_sign I) / 2.
  const auto outer_part = [&](Index shift) {
    const auto own = [&](Expressions::Id id) { return cells.value(loop, id, shift); };
    const traced::Entries offsets = cells.offsets(loop, shift);
    const Traced on_fast =
        0.5 * (fast_sign - (count == 2 ? slow_sign : middle_sign)) * own(waves.fast_weight);
    Traced on_offsets = on_fast;
    Square part = multiple_of_identity(count, 0);
    if (count > 2) {
      const Traced on_slow = 0.5 * (slow_sign - middle_sign) * own(waves.slow_weight);
      on_offsets = on_fast * own(waves.slow_gap) - on_slow * own(waves.fast_gap);
      for (const auto& [first, entry] : offsets) {
        for (const auto& [second, next] : offsets) {
          Traced& sum = part[first.first][second.second];
          if (first.second == second.first) sum = sum + ((on_slow + on_fast) * entry) * next;
        }
      }
    }
    for (const auto& [place, entry] : offsets)
      part[place.first][place.second] = part[place.first][place.second] + on_offsets * entry;
    return part;
  };
  const Square left = outer_part(-1);
  const Square right = outer_part(0);
  Square going_left = multiple_of_identity(count, 0.5 - 0.5 * middle_sign);
  Square all = multiple_of_identity(count, 1);
  for (int k = 0; k < count; ++k) {
    going_left[k] = traced::less_by(going_left[k], left[k]);
    all[k] = traced::mixed(1, all[k], 1, traced::less_by(right[k], left[k]));
  }

  const Square slopes = force_slopes(loop, states);
  const Traced strength = abs(right_middle - left_middle) /
                          (lesser(left_fast - left_slow, right_fast - right_slow) + kTinyDivisor);
  const Traced parts =
      if_less(slow_sign * fast_sign, 0.0, greater(1 - strength * (1 / kStrongWave), 0.0), 0.0);
  Square rows = going_left;
  for (const int k : product_fields) {
    Values& change = rows.emplace_back(count);
    for (const Index shift : {-1, 0}) {
      const auto [slow, fast] = outer_speeds(loop, shift);
      change = traced::mixed(1, change, 2 * parts / (fast - slow),
                             outer_weights(loop, slopes[k], shift));
    }
    all[k] = traced::mixed(1, all[k], 1, change);
  }
  rows = over(rows, all);
  Square lost = multiple_of_identity(count, 0);
  for (std::size_t n = 0; n < product_fields.size(); ++n) lost[product_fields[n]] = rows[count + n];
  rows.resize(count);
  // A middle wave that is no contact may be a fan, which must open.
  return {rows, lost, waves.is_symmetric ? 0 : hll_viscosity(left_middle, right_middle)};
}

/// This is HLL, whose viscosity would wear down a steady state. So near one, that
/// acts on J^-1 Z in place of the jump (Castro and others 2010).
BalancedLoops::Splitting BalancedLoops::split_blindly(Stencil& loop, const Pair& states,
                                                      const Values& imbalance, Traced slow,
                                                      Traced fast) const {
  Splitting splitting = split_as_hll(slow, fast);
  if (count == 1 || width == count) return splitting;

  const Traced per_speed = 1 / (greater(-slow, fast) + kTinyDivisor);
  Square jacobian = multiple_of_identity(count, 0.5 * (cells.value(loop, cells.waves.middle, -1) +
                                                       cells.value(loop, cells.waves.middle)));
  Values sizes(count);
  for (int k = 0; k < count; ++k) sizes[k] = abs(states[0][k]) + abs(states[1][k]);
  Values scales = sizes;
  for (const Index shift : {-1, 0}) {
    for (const auto& [place, entry] : cells.offsets(loop, shift)) {
      const auto [i, j] = place;
      jacobian[i][j] = jacobian[i][j] + 0.5 * entry;
      scales[i] = scales[i] + abs(entry) * per_speed * sizes[j];
    }
  }
  const Values force = coefficient_force(loop, states);
  Traced of_imbalance;
  Traced of_force;
  Traced of_jump;
  for (int k = 0; k < count; ++k) {
    const Traced weight = if_less(0.0, scales[k], 1 / scales[k], 0.0);
    of_imbalance = of_imbalance + weight * abs(imbalance[k]);
    of_force = of_force + kSteadyForces * weight * abs(force[k]);
    of_jump = of_jump + weight * abs(states[1][k] - states[0][k]);
  }
  const Traced ratio = if_less(of_imbalance, of_force, of_imbalance / of_force, 1.0);
  // A far larger jump than the force explains is a shock, which may stand still and yet be wrong.
  const Traced swept = of_jump * greater(-slow, fast);
  const Traced share = greater(ratio * ratio, if_less(of_force, swept, 1 - of_force / swept, 0.0));
  for (Values& row : jacobian) row = traced::times(per_speed, row);
  Square squared = multiple_of_identity(count, kRestingSpeed * kRestingSpeed);
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j)
      squared[i] = traced::mixed(1, squared[i], jacobian[i][j], jacobian[j]);
  }
  const Square inverse = over(jacobian, squared);
  for (int k = 0; k < count; ++k)
    splitting.leftward[k] = traced::less_by(splitting.leftward[k], inverse[k],
                                            (1 - share) * splitting.viscosity * per_speed);
  splitting.viscosity = share * splitting.viscosity;
  splitting.unsteadiness = share;
  return splitting;
}

/// A carried field takes its carrier's flux times the ratio upwind (Larrouturou 1991).
void BalancedLoops::carry_along(const Pair& states, Pair& fluxes) const {
  const Values before = fluxes[0];
  for (const Carried& each : system_.carried) {
    const auto carrier = [&](const Values& values) {
      return traced::weighed(each.carrier, values);
    };
    const Traced own = if_less(0.0, carrier(before), states[0][each.field], states[1][each.field]);
    const Traced all = if_less(0.0, carrier(before), carrier(states[0]), carrier(states[1]));
    fluxes[0][each.field] = fluxes[1][each.field] =
        if_less(0.0, all, carrier(before) * (own / all), before[each.field]);
  }
}

Stencil BalancedLoops::splitter(bool for_slopes) const {
  using traced::less_by;
  Stencil loop;
  const Pair states = states_beside(loop);
  const Pair of_cells{cells.flux(loop, -1), cells.flux(loop)};
  const Values between = products(loop, states[0], states[1]);
  const Values imbalance = traced::mixed(1, less_by(of_cells[1], of_cells[0]), 1, between);
  const auto [slow, fast] = face_speeds(loop, states);
  const auto [leftward, lost, viscosity, unsteadiness] =
      resolves_waves_ ? split_by_signs(loop, states)
                      : split_blindly(loop, states, imbalance, slow, fast);

  Pair fluxes{traced::mixed(1, of_cells[0], 1, traced::applied(leftward, imbalance))};
  if (!resolves_waves_ || !cells.waves.is_symmetric)
    fluxes[0] = less_by(fluxes[0], less_by(states[1], states[0]), viscosity);
  fluxes[1] = less_by(fluxes[0], less_by(between, traced::applied(lost, imbalance)));
  carry_along(states, fluxes);
  write_fluxes(loop, kLowLeaving, fluxes);

  // A cell's new state is a mean of two that each have twice the change from one face. Sums of the
  // fields keep their signs at any scale, which saves a division.
  const Traced half_speed = 0.5 * greater(-slow, fast);
  const auto least_after = [&](const Values& state, const Values& loss) {
    const Values fields = fields_of(state);
    return least_positive(
        loop, with_fields(state, system_.are_sums
                                     ? less_by(traced::times(half_speed, fields), loss)
                                     : less_by(fields, loss, 1 / (half_speed + kTinyDivisor))));
  };
  const Traced least = lesser(lesser(least_after(states[0], less_by(fluxes[0], of_cells[0])),
                                     least_after(states[1], less_by(of_cells[1], fluxes[1]))),
                              depth_margin(loop, states));
  Traced size;
  for (const Traced& each : fluxes[0]) size = size + each;
  Traced kind;
  if (count > 1) {
    const auto [left_slow, left_fast] = outer_speeds(loop, -1);
    const auto [right_slow, right_fast] = outer_speeds(loop, 0);
    if (resolves_waves_)
      kind =
          if_less(lesser(left_slow * right_slow, left_fast * right_fast), 0.0, kTurningFace, 0.0);
    kind = if_less(0.0, lesser(left_fast - left_slow, right_fast - right_slow), kind,
                   double{kHardFace});
  }
  loop.write(kFaces, kFaceKind,
             if_less(abs(size), if_less(least, 0.0, 0.0, INFINITY), kind, double{kHardFace}));
  loop.write(kFaces, kSlowest, slow);
  loop.write(kFaces, kFastest, fast);
  if (!for_slopes) return loop;
  loop.write(kFaces, kViscosity, viscosity);
  if (limits_states()) loop.write(kFaces, kUnsteadiness, unsteadiness);
  for (int i = 0; i < count; ++i) {
    loop.write(kFaces, kImbalance + i, imbalance[i]);
    for (int j = 0; j < count; ++j) loop.write(kFaces, splitting_row(i, j), leftward[i][j]);
  }
  for (const int i : product_fields) {
    for (int j = 0; j < count; ++j) loop.write(kFaces, splitting_row(count + i, j), lost[i][j]);
  }
  return loop;
}

}  // namespace aprelax
