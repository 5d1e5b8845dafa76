// These loops step the BGK equation (Bhatnagar, Gross and Krook 1954) on discrete velocities.
// Transport is first-order upwind: f_j <- f_j + |v| dt/dx (f_upwind - f_j).
// Relaxation is f <- f + share (M - f), where M is the discrete Maxwellian of f, or Shakhov's
// target.
#include "families/bgk/kernels.hpp"

#include <algorithm>

#define HWY_TARGET_INCLUDE "families/bgk/kernels.cpp"
#include <hwy/foreach_target.h>

#include "families/bgk/clipping-inl.hpp"
#include "families/bgk/shakhov-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Transports two opposite velocities. It adds weights[0] and weights[2] times their sum to rho and
/// E, and weights[1] times their difference to m.
template <bool kMoves>
HWY_FLATTEN void move_pair(double* rightward, double* leftward, double courant_number,
                           std::array<double, 3> weights, Rows sums, Index cells) {
  const Pack courant = courant_number;
  const std::array<Pack, 3> weight{weights[0], weights[1], weights[2]};
  Pack behind = load(rightward - 1);
  for (Index c = 0; c < cells; c += kLanes) {
    Pack right = load_once(rightward + c);
    Pack left = load_once(leftward + c);
    if constexpr (kMoves) {
      right = mul_add(courant, behind - right, right);
      left = mul_add(courant, load(leftward + c + 1) - left, left);
      behind = load(rightward + c + kLanes - 1);
      store(right, rightward + c);
      store(left, leftward + c);
    }
    const Pack sum = right + left;
    store(mul_add(weight[0], sum, load(sums[0] + c)), sums[0] + c);
    store(mul_add(weight[1], right - left, load(sums[1] + c)), sums[1] + c);
    store(mul_add(weight[2], sum, load(sums[2] + c)), sums[2] + c);
  }
}

void move_and_sum(const bgk::VelocityGrid& grid, Rows f, double mesh_ratio, Rows sums,
                  Index cells) {
  const auto pair = mesh_ratio != 0 ? move_pair<true> : move_pair<false>;
  const Index count = grid.count;
  for (Index n = 0; n < grid.field_count(); ++n) std::fill_n(sums[n], round_up(cells, kLanes), 0.0);
  // The small values of the tails are summed first, which loses least to rounding.
  for (Index k = count - 1; k >= count / 2; --k) {
    const Index opposite = count - 1 - k;
    const double v = grid.v[k];
    const double weight = grid.weights[k];
    const double once = k == opposite ? weight / 2 : weight;
    const auto move = [&](Index part, std::array<double, 3> weights, Rows to) {
      pair(f[part * count + k], f[part * count + opposite], v * mesh_ratio, weights, to, cells);
    };
    move(bgk::kMass, {once, weight * v, weight * v * v / 2}, sums);
    if (grid.has_transverse()) move(bgk::kAcross, {0, 0, once}, sums);
    if (grid.slides) move(bgk::kAlong, {once, 0, 0}, {sums[bgk::kSlidingMomentum], 0});
    for (Index part = bgk::kAlongSquared; part < grid.parts && mesh_ratio != 0; ++part)
      move(part, {}, sums);
  }
}

/// Calls visit(row, x, y) for each row of a distribution, whose Maxwellian is x y.
template <class Visit>
void for_each_row(const bgk::VelocityGrid& grid, const Maxwellians& found, Visit visit) {
  const Index count = grid.count;
  for (Index k = 0; k < count; ++k) visit(k, found.shape(k), found.factor(k));
  if (!grid.has_transverse()) return;
  for (Index k = 0; k < count; ++k)
    visit(count + k, found.shape(k) * found.factor(k), found.transverse);
}

HWY_FLATTEN void relax_cells(const bgk::Kernels& kernels, const bgk::CollisionRows& step, Rows f,
                             Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Maxwellians found(kernels, step.sums.from_cell(c));
    const Pack share = load(step.shares + c) * found.exists;
    for_each_row(kernels.grid, found, [&](Index row, const Pack& x, const Pack& y) {
      const Pack value = load_once(f[row] + c);
      store(mul_add(share, mul_sub(x, y, value), value), f[row] + c);
    });
  }
}

/// Clips the vector of cells at c, if any of them needs it.
template <std::size_t kParts, bool kIsShakhov = false>
HWY_NOINLINE HWY_FLATTEN void clip_cells(const bgk::Kernels& kernels,
                                         const bgk::CollisionRows& step, Rows base, Rows out,
                                         Index c) {
  const Clipping<kParts> clipping(kernels.grid, step.sums.from_cell(c), base, out);
  Pack least = load(step.least + c);
  if constexpr (kIsShakhov)
    least = clipping.tolerate(least, kernels.signed_density / kernels.grid.dv);
  store(clipping.run(least), step.least + c);
}

HWY_FLATTEN void change_cells(const bgk::Kernels& kernels, const bgk::CollisionRows& step, Rows f,
                              Rows out, Index cells) {
  const auto clip = kernels.grid.has_transverse() ? clip_cells<2> : clip_cells<1>;
  for (Index c = 0; c < cells; c += kLanes) {
    const Maxwellians found(kernels, step.sums.from_cell(c));
    const Pack share = load(step.shares + c) * found.exists;
    Pack lowest;
    for_each_row(kernels.grid, found, [&](Index row, const Pack& x, const Pack& y) {
      const Pack value = load_once(f[row] + c);
      const Pack change = share * mul_sub(x, y, value);
      store(change, out[row] + c);
      lowest = min(value + change, lowest);
    });
    store(lowest, step.least + c);
    if (!all_equal(lowest, 0.0)) clip(kernels, step, f.from_cell(c), out.from_cell(c), c);
  }
}

/// Collides a gas that slides or has Shakhov's target. Unless `out` is f, it gets the change.
/// The force feeds each part from earlier ones, so backward Euler takes them in turn.
template <std::size_t kParts, bool kIsInPlace>
HWY_FLATTEN void collide_parts(const bgk::Kernels& kernels, const bgk::CollisionRows& step, Rows f,
                               Rows out, Index cells) {
  static constexpr std::array<double, kMaxLanes> kZeros{};
  const Index count = kernels.grid.count;
  const Pack kick = step.kick;
  for (Index c = 0; c < cells; c += kLanes) {
    const Rows from = f.from_cell(c);
    const Rows to = kIsInPlace ? from : out.from_cell(c);
    const Maxwellians found(kernels, step.sums.from_cell(c));
    const Pack share = load(step.shares + c) * found.exists;
    const Target<kParts> target(kernels, found, from, share, step.kick);
    Pack signs;
    for (Index k = 0; k < count; ++k) {
      const Parts<kParts> goal = shifted(target(k), found.w);
      const Parts<kParts> before = load_parts<kParts>(from, k, count);
      Parts<kParts> after;
      const auto relax = [&](Index part, const Pack& start) {
        after[part] = mul_add(share, goal[part] - start, start);
        store(kIsInPlace ? after[part] : after[part] - before[part], to[part * count + k]);
      };
      const auto force = [&](Index part, const Pack& source) {
        relax(part, mul_add(kick, source, before[part]));
      };
      relax(bgk::kMass, before[bgk::kMass]);
      if constexpr (kParts > bgk::kAlong) {
        force(bgk::kAlong, after[bgk::kMass]);
        force(bgk::kAcross, after[bgk::kAlong]);
      } else {
        relax(bgk::kAcross, before[bgk::kAcross]);
      }
      if constexpr (kParts == bgk::kMostParts) {
        force(bgk::kAlongSquared, 2.0 * after[bgk::kAlong]);
        force(bgk::kAlongEnergy, after[bgk::kAcross] + after[bgk::kAlongSquared]);
      }
      signs = with_signs_of(after, signs);
    }
    const Pack lowest = min(Pack(hn::CopySign(Pack(1.0).lanes, signs.lanes)), 0.0);
    store(lowest, step.least + c);
    if (!all_equal(lowest, 0.0))
      clip_cells<kParts, Target<kParts>::kIsShakhov>(
          kernels, step, kIsInPlace ? single_row(kZeros.data()) : from, to, c);
  }
}

template <bool kIsInPlace>
auto collide_kernel(Index parts) {
  return parts == 2   ? collide_parts<2, kIsInPlace>
         : parts == 3 ? collide_parts<3, kIsInPlace>
                      : collide_parts<bgk::kMostParts, kIsInPlace>;
}

void collide_cells(const bgk::Kernels& kernels, const bgk::CollisionRows& step, Rows f, Rows out,
                   Index cells) {
  (out.data == f.data ? collide_kernel<true> : collide_kernel<false>)(kernels.grid.parts)(
      kernels, step, f, out, cells);
}

HWY_FLATTEN void store_maxwellians(const bgk::Kernels& kernels, Rows sums, Rows out, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Maxwellians found(kernels, sums.from_cell(c));
    const Pack mark = if_less(0.0, found.exists, 0.0, std::numeric_limits<double>::quiet_NaN());
    for_each_row(kernels.grid, found, [&](Index row, const Pack& x, const Pack& y) {
      store(mul_add(x, y, mark), out[row] + c);
    });
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

void bgk::Kernels::move_and_sum(Rows f, double mesh_ratio, Rows sums, Index cells) const {
  APRELAX_DISPATCH(move_and_sum, grid, f, mesh_ratio, sums, cells);
}

void bgk::Kernels::relax(const CollisionRows& step, Rows f, Index cells) const {
  is_plain() ? APRELAX_DISPATCH(relax_cells, *this, step, f, cells)
             : APRELAX_DISPATCH(collide_cells, *this, step, f, f, cells);
}

void bgk::Kernels::change(const CollisionRows& step, Rows f, Rows out, Index cells) const {
  is_plain() ? APRELAX_DISPATCH(change_cells, *this, step, f, out, cells)
             : APRELAX_DISPATCH(collide_cells, *this, step, f, out, cells);
}

void bgk::Kernels::maxwellians(Rows sums, Rows out, Index cells) const {
  APRELAX_DISPATCH(store_maxwellians, *this, sums, out, cells);
}

}  // namespace aprelax
#endif
