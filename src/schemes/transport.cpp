#include "schemes/transport.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/hll.hpp"
#include "schemes/vacuum.hpp"

namespace aprelax {

Transport::Transport(const Equations& equations, Reconstruction kind, bool leaves_upwinding)
    : model_(equations.model),
      kind_(kind),
      leaves_upwinding_(leaves_upwinding),
      guard_(*model_, kind > Reconstruction::minmod ? equations.inflections : Inflections{},
             equations.grid.cells),
      inflections_(model_->field_count() == 1 ? equations.inflections : Inflections{}),
      noise_(1e-13 * equations.box.scale),
      view_(model_),
      guard_rows_(2),
      faces_(Index{model_->has_linear_flux() ? 1 : 4} * model_->variable_count()),
      cell_fluxes_(model_->field_count() + 2),
      weights_(2),
      fluxes_(model_->variable_count()) {}

std::span<const FaceFluxes> Transport::operator()(Tile& tile, double time) const {
  const Index radius = guard_.is_needed() ? EntropyGuard::kRadius + 1 : radius_of(kind_);
  const bool has_slopes = kind_ != Reconstruction::constant && tile.valid.size() >= 3;
  const Range cells = tile.begin_stencil(radius);
  tile.for_each_end(Boundary::inflow, [&](const DomainEnd& end) {
    if (has_slopes) tile.extrapolate(end, radius, !model_->positives.empty());
  });
  caution_ = nullptr;
  if (guard_.is_needed()) {
    const Rows work = guard_rows_.rows(tile);
    if (guard_.caution(tile.rows.from_cell(cells.begin), cells.size(),
                       work.from_cell(cells.begin)) != nullptr)
      caution_ = work[0];
  }
  model_->has_linear_flux() ? upwind(tile, time) : hll(tile, time);
  return fluxes_;
}

void Transport::upwind(const Tile& tile, double time) const {
  const Range cells = tile.whole_vectors();
  const Rows faces = faces_.rows(tile);
  bool is_left = leaves_upwinding_ && caution_ == nullptr;
  tile.for_each_end(Boundary::inflow, [&](const DomainEnd& /*end*/) { is_left = false; });
  for (Index k = 0; k < tile.variables; ++k) {
    const double speed = model_->speeds[k];
    if (speed == 0) continue;
    fluxes_[k] = {is_left ? nullptr : faces[k], speed > 0 ? tile.rows[k] - 1 : tile.rows[k], speed};
    if (is_left) continue;
    upwind_faces(tile.rows[k] + cells.begin, faces[k] + cells.begin, cells.size(), speed, kind_);
    if (caution_ != nullptr)
      apply_caution(tile.rows[k] + cells.begin, caution_ + cells.begin, faces[k] + cells.begin,
                    cells.size(), speed);
  }
  tile.for_each_end(Boundary::inflow, [&](const DomainEnd& end) {
    tile.let_in(end, time, 1);
    for (Index k = 0; k < tile.variables; ++k) {
      if (model_->speeds[k] * static_cast<double>(end.outward) < 0)
        faces[k][tile.face(end)] = tile.rows[k][tile.edge(end) + end.outward];
    }
    if (!end.is_closed) return;
    std::vector<double> at_wall(tile.variables);
    interleave_rows(faces.from_cell(tile.face(end)), at_wall.data(), tile.variables, 1);
    end.inflow(time, at_wall);
    deinterleave_rows(at_wall.data(), faces.from_cell(tile.face(end)), tile.variables, 1);
  });
}

void Transport::reconstruct_both_sides(const Tile& tile, Rows left, Rows right) const {
  const auto [first, last] = tile.whole_vectors();
  const Index count = last - first;
  double* limited = weights_.rows(tile)[0] + first;
  if (kind_ == Reconstruction::mp5) std::fill_n(limited, count + 1 + kMaxLanes, -noise_);
  bool is_limited = false;
  for (Index k = 0; k < tile.variables; ++k) {
    is_limited = two_sided_faces(tile.rows[k] + first, left[k] + first, right[k] + first, count,
                                 kind_, limited) ||
                 is_limited;
  }
  // Limiting each field alone would overshoot, so all take Koren's limiter where one is limited.
  const bool is_joint = is_limited && tile.variables > 1;
  for (Index k = 0; k < tile.variables; ++k) {
    const double* f = tile.rows[k] + first;
    if (is_joint) fall_back_on_koren(f, limited, left[k] + first, right[k] + first, count);
    if (caution_ == nullptr) continue;
    apply_caution(f, caution_ + first, left[k] + first, count, +1);
    apply_caution(f, caution_ + first, right[k] + first, count, -1);
  }
  if (model_->positives.empty() || faces_are_admissible(tile)) return;
  view_.replace_inadmissible(tile, left, tile.rows.from_cell(-1), {first, last + 1});
  view_.replace_inadmissible(tile, right, tile.rows, {first, last + 1});
}

/// True only if the range of the cells shows it.
bool Transport::faces_are_admissible(const Tile& tile) const {
  const Index radius = radius_of(kind_);
  // The weights of the differences in a value of fifth order add up to this.
  const double overshoot = kind_ == Reconstruction::mp5 ? 40.0 / 60 : 0;
  face_ranges_.clear();
  for (Index k = 0; k < tile.variables; ++k) {
    Extrema cells;
    cells.include(tile.rows[k] + tile.valid.begin - radius, tile.valid.size() + 2 * radius);
    face_ranges_.push_back(
        Interval::between(cells.min, cells.max).widened(overshoot * (cells.max - cells.min)));
  }
  return view_.positive_spread(face_ranges_) < HUGE_VAL;
}

void Transport::hll(const Tile& tile, double time) const {
  const Index n = tile.variables;
  const Index first = tile.whole_vectors().begin;
  const Index faces = tile.valid.end + 1 - first;
  const bool is_plain = kind_ == Reconstruction::constant;
  const Rows left = faces_.rows(tile);
  const Rows right = left.from_row(n);
  const Rows left_flux = left.from_row(2 * n);
  const Rows right_flux = left.from_row(3 * n);
  if (!is_plain) reconstruct_both_sides(tile, left, right);
  tile.for_each_end(Boundary::inflow, [&](const DomainEnd& end) {
    tile.let_in(end, time, 1);
    const Rows outside = end.outward < 0 ? left : right;
    for (Index k = 0; k < n; ++k)
      outside[k][tile.face(end)] = tile.rows[k][tile.edge(end) + end.outward];
  });

  // The speeds only weigh the jump at a face, so those of the cell averages keep the order.
  const Rows cell = cell_fluxes_.rows(tile);
  const Rows weights = weights_.rows(tile).from_cell(first);
  model_->flux(tile.rows.from_cell(first - kMaxLanes), cell.from_cell(first - kMaxLanes),
               faces + kMaxLanes, true);
  hll_weights(cell[n] + first, cell[n + 1] + first, tile.rows[0] + first, inflections_, weights,
              faces);
  if (!is_plain) {
    model_->flux(left.from_cell(first), left_flux.from_cell(first), faces, false);
    model_->flux(right.from_cell(first), right_flux.from_cell(first), faces, false);
  }
  for (Index k = 0; k < n; ++k) {
    const HllSides low{tile.rows[k] + first - 1, tile.rows[k] + first, cell[k] + first - 1,
                       cell[k] + first};
    const HllSides high{left[k] + first, right[k] + first, left_flux[k] + first,
                        right_flux[k] + first};
    hll_fluxes(weights, low, is_plain ? nullptr : &high, right[k] + first, left[k] + first, faces);
    fluxes_[k] = {is_plain ? right[k] : left[k], right[k], 1};
  }
}

void Transport::finish(const Tile& tile, double fastest) const {
  if (model_->has_linear_flux()) return;
  if (std::ranges::any_of(model_->positives, &Positive::may_vanish))
    flush_empty_cells(tile.rows, tile.variables, tile.whole_vectors());
  const Rows cell = cell_fluxes_.rows(tile);
  const double* lowest = cell[tile.variables];
  const double* highest = cell[tile.variables + 1];
  fastest *= 1 + 1e-9;
  if (all_within(lowest + tile.valid.begin, highest + tile.valid.begin, fastest, tile.valid.size()))
    return;
  for (Index c = tile.valid.begin; c < tile.valid.end; ++c) {
    const double speed = std::max(-lowest[c], highest[c]);
    if (speed <= fastest) continue;
    bool has_flux = true;
    for (Index k = 0; k < tile.variables; ++k) has_flux = has_flux && std::isfinite(cell[k][c]);
    if (has_flux) tile.rows[0][c] = std::isnan(speed) ? kNotHyperbolic : too_fast_mark(speed);
  }
}

}  // namespace aprelax
