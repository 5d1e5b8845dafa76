// These loops step the BGK equation (Bhatnagar, Gross and Krook 1954) on discrete velocities.
// Transport is first-order upwind: f_j <- f_j + |v| dt/dx (f_upwind - f_j).
// Relaxation is f <- f + share (M - f), where M is the discrete Maxwellian of f.
#include "families/bgk/kernels.hpp"

#include <algorithm>

#define HWY_TARGET_INCLUDE "families/bgk/kernels.cpp"
#include <hwy/foreach_target.h>

#include "families/bgk/maxwellian-inl.hpp"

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
  for (Index n = 0; n < 3; ++n) std::fill_n(sums[n], round_up(cells, kLanes), 0.0);
  // The small values of the tails are summed first, which loses least to rounding.
  for (Index k = count - 1; k >= count / 2; --k) {
    const Index opposite = count - 1 - k;
    const double v = grid.v[k];
    const double once = k == opposite ? 0.5 : 1;
    pair(f[k], f[opposite], v * mesh_ratio, {once, v, v * v / 2}, sums, cells);
    if (grid.has_transverse())
      pair(f[count + k], f[count + opposite], v * mesh_ratio, {0, 0, once}, sums, cells);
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

HWY_FLATTEN void relax_cells(const bgk::Kernels& kernels, Rows sums, const double* shares, Rows f,
                             Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Maxwellians found(kernels, sums.from_cell(c));
    const Pack share = load(shares + c) * found.exists;
    for_each_row(kernels.grid, found, [&](Index row, const Pack& x, const Pack& y) {
      const Pack value = load_once(f[row] + c);
      store(mul_add(share, mul_sub(x, y, value), value), f[row] + c);
    });
  }
}

HWY_FLATTEN void change_cells(const bgk::Kernels& kernels, Rows sums, const double* shares, Rows f,
                              Rows out, double* least, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Maxwellians found(kernels, sums.from_cell(c));
    const Pack share = load(shares + c) * found.exists;
    Pack lowest;
    for_each_row(kernels.grid, found, [&](Index row, const Pack& x, const Pack& y) {
      const Pack value = load_once(f[row] + c);
      const Pack change = share * mul_sub(x, y, value);
      store(change, out[row] + c);
      lowest = min(value + change, lowest);
    });
    store(lowest, least + c);
  }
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

void bgk::Kernels::relax(Rows sums, const double* shares, Rows f, Index cells) const {
  APRELAX_DISPATCH(relax_cells, *this, sums, shares, f, cells);
}

void bgk::Kernels::change(Rows sums, const double* shares, Rows f, Rows out, double* least,
                          Index cells) const {
  APRELAX_DISPATCH(change_cells, *this, sums, shares, f, out, least, cells);
}

void bgk::Kernels::maxwellians(Rows sums, Rows out, Index cells) const {
  APRELAX_DISPATCH(store_maxwellians, *this, sums, out, cells);
}

}  // namespace aprelax
#endif
