// HLL flux (Harten, Lax and van Leer 1983). s- <= 0 <= s+ bound the waves that leave the face, and
// are taken from the two cells beside it (Davis 1988).
// F = (s+ F_L - s- F_R + s+ s- (U_R - U_L)) / (s+ - s-)
#include "transport/nonlinear_flux.hpp"

#include <algorithm>
#include <cmath>

#include "equations/breakdown.hpp"

#define HWY_TARGET_INCLUDE "transport/hll.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Writes s+ / (s+ - s-), and that times s-. A single equation has faster waves still where its `u`
/// passes an inflection.
HWY_FLATTEN void hll_weights(Rows speeds, const double* u, std::span<const Inflection> inflections,
                             Rows weights, Index faces) {
  for (Index c = 0; c < faces; c += kLanes) {
    // In this order a NaN counts as 0; the cell is marked afterwards.
    Pack slow = min(load(speeds[0] + c - 1), min(load(speeds[0] + c), 0.0));
    Pack fast = max(load(speeds[1] + c - 1), max(load(speeds[1] + c), 0.0));
    for (const Inflection& each : inflections) {
      const Pack left = load(u + c - 1);
      const Pack right = load(u + c);
      const Pack overlap =
          min(each.place.max - min(left, right), max(left, right) - each.place.min);
      slow = if_less(0.0, overlap, min(slow, each.speed), slow);
      fast = if_less(0.0, overlap, max(fast, each.speed), fast);
    }
    const Pack share = if_less(slow, fast, fast / (fast - slow), 0.5);
    store(share, weights[0] + c);
    store(share * slow, weights[1] + c);
  }
}

/// The four rows of `sides` are U_L, U_R, F_L and F_R of one field. U_R is replaced by the flux of
/// first order, which comes from the cells, and U_L by the flux of the sides themselves.
template <bool kHasSides>
HWY_FLATTEN void combine_sides(Rows weights, const double* u, const double* flux, Rows sides,
                               Index faces) {
  for (Index c = 0; c < faces; c += kLanes) {
    const Pack share = load_once(weights[0] + c);
    const Pack viscosity = load_once(weights[1] + c);
    const auto hll = [&](const double* left, const double* right, const double* left_flux,
                         const double* right_flux) {
      // The two products are not fused, since at a wall they must cancel exactly.
      const Pack mean = share * load(left_flux + c) + (1.0 - share) * load(right_flux + c);
      return mul_add(viscosity, load(right + c) - load(left + c), mean);
    };
    const Pack low = hll(u - 1, u, flux - 1, flux);
    if constexpr (kHasSides) {
      // A reconstructed state may lie where the flux is not defined.
      const Pack high = hll(sides[0], sides[1], sides[2], sides[3]);
      store(if_less(abs(high), INFINITY, high, low), sides[0] + c);
    }
    store(low, sides[1] + c);
  }
}

void hll_fluxes(Rows weights, const double* u, const double* flux, Rows sides, bool has_sides,
                Index faces) {
  (has_sides ? combine_sides<true> : combine_sides<false>)(weights, u, flux, sides, faces);
}

HWY_FLATTEN bool all_slower(Rows speeds, double bound, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    if (!all_less(-bound, load(speeds[0] + c)) || !all_less(load(speeds[1] + c), bound))
      return false;
  }
  return true;
}

HWY_FLATTEN void flush_empty_cells(Rows fields, Index count, Range cells) {
  // A cell is emptied before a product of five of its fields can underflow.
  constexpr double kEmpty = 1e-60;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    if (all_less(kEmpty, abs(load(fields[0] + c)))) continue;
    Pack size;
    for (Index k = 0; k < count; ++k) size = size + abs(load(fields[k] + c));
    for (Index k = 0; k < count; ++k)
      store(if_less(size, kEmpty, 0.0, load(fields[k] + c)), fields[k] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

/// What the MP5 bounds cut off is only rounding if it is below this share of the field's size.
constexpr double kRoundingCut = 1e-13;
/// The weights of the differences in a face value of fifth order add up to this.
constexpr double kFifthOrderOvershoot = 40.0 / 60;
/// A wave whose speed is the limit, but for rounding, is not too fast.
constexpr double kSpeedRounding = 1 + 1e-9;

class Hll final : public Transport {
 public:
  Hll(std::shared_ptr<const NonlinearFlux> flux, SparseMatrix wall_matrix, bool may_vanish)
      : flux_(std::move(flux)), count_(std::ssize(wall_matrix)), may_vanish_(may_vanish) {
    mirror = std::move(wall_matrix);
    fluxes_.resize(count_);
  }

  void flux(States fields, Rows out) const override { flux_->values(fields, out); }
  [[nodiscard]] Matrix jacobian(States fields) const override { return flux_->jacobian(fields); }
  void wave_speeds(States fields, Rows out) const override { flux_->speeds(fields, out); }
  [[nodiscard]] Inflow inflow(const Inflow& of_fields, Index /*outward*/) const override {
    return of_fields;
  }

  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override {
    const Range faces{tile.whole_vectors().begin, tile.valid.end + 1};
    const Index first = faces.begin;
    const bool has_sides = request.reconstruction != Reconstruction::constant;
    const Rows left = sides_.rows(tile);
    const Rows right = left.from_row(count_);
    if (has_sides) reconstruct(tile, request, left, right);
    tile.for_each_inflow([&](const DomainEnd& end) {
      tile.let_in(end, request.time, 1);
      copy_rows(tile.rows.from_cell(tile.edge(end) + end.outward),
                (end.outward < 0 ? left : right).from_cell(tile.face(end)), count_, 1);
    });

    // The speeds only weigh the jump at a face, so those of the cell averages keep the order.
    const Rows of_cells = cell_fluxes_.rows(tile);
    const Rows bounds = of_cells.from_row(count_);
    const Rows weights = weights_.rows(tile).from_cell(first);
    flux_->values_and_speeds(
        States{tile.rows, request.centres}.part({first - kMaxLanes, faces.end}),
        of_cells.from_cell(first - kMaxLanes));
    APRELAX_DISPATCH(hll_weights, bounds.from_cell(first), tile.rows[0] + first,
                     request.inflections, weights, faces.size());
    for (const Rows side : {left, right}) {
      if (has_sides)
        flux(States{side, request.faces}.part(faces), side.from_row(2 * count_).from_cell(first));
    }
    for (Index k = 0; k < count_; ++k) {
      APRELAX_DISPATCH(hll_fluxes, weights, tile.rows[k] + first, of_cells[k] + first,
                       {left[k] + first, count_ * left.stride}, has_sides, faces.size());
      fluxes_[k] = {has_sides ? left[k] : right[k], right[k], 1};
    }
    return {fluxes_, bounds};
  }

  /// Marks the cells whose waves were too fast, or not real.
  void finish(const Tile& tile, double fastest) const override {
    if (may_vanish_) APRELAX_DISPATCH(flush_empty_cells, tile.rows, count_, tile.whole_vectors());
    const Rows of_cells = cell_fluxes_.rows(tile);
    const Rows bounds = of_cells.from_row(count_);
    fastest *= kSpeedRounding;
    if (APRELAX_DISPATCH(all_slower, bounds, fastest, tile.valid)) return;
    for (Index c = tile.valid.begin; c < tile.valid.end; ++c) {
      const double speed = std::max(-bounds[0][c], bounds[1][c]);
      if (speed <= fastest) continue;
      bool has_flux = true;
      for (Index k = 0; k < count_; ++k) has_flux = has_flux && std::isfinite(of_cells[k][c]);
      if (has_flux) tile.rows[0][c] = std::isnan(speed) ? kNotHyperbolic : too_fast_mark(speed);
    }
  }

 private:
  void reconstruct(const Tile& tile, const FluxRequest& request, Rows left, Rows right) const {
    const auto [first, last] = tile.whole_vectors();
    const Index cells = last - first;
    double* limited = weights_.rows(tile)[0] + first;
    if (request.reconstruction == Reconstruction::mp5)
      std::fill_n(limited, cells + 1 + kMaxLanes, 0.0);
    bool is_limited = false;
    for (Index k = 0; k < count_; ++k) {
      is_limited =
          two_sided_faces(tile.rows[k] + first, left[k] + first, right[k] + first, cells,
                          request.reconstruction, limited, kRoundingCut * request.scales[k]) ||
          is_limited;
    }
    for (Index k = 0; k < count_; ++k) {
      const double* f = tile.rows[k] + first;
      // Limiting each field alone would overshoot, so all take Koren's limiter where one is
      // limited.
      if (is_limited && count_ > 1)
        fall_back_on_koren(f, limited, left[k] + first, right[k] + first, cells);
      if (request.roughness == nullptr) continue;
      blend_with_minmod(f, request.roughness + first, left[k] + first, cells, +1);
      blend_with_minmod(f, request.roughness + first, right[k] + first, cells, -1);
    }
    const PositivityTest& positives = *request.positives;
    if (positives.count() == 0 || positives.spread(face_ranges(tile, request)) < HUGE_VAL) return;
    positives.replace_inadmissible(States{left, request.faces}.part({first, last + 1}),
                                   tile.rows.from_cell(first - 1));
    positives.replace_inadmissible(States{right, request.faces}.part({first, last + 1}),
                                   tile.rows.from_cell(first));
  }

  /// Returns intervals that hold each field's values at all faces.
  std::span<const Interval> face_ranges(const Tile& tile, const FluxRequest& request) const {
    const Index radius = radius_of(request.reconstruction);
    const double overshoot =
        request.reconstruction == Reconstruction::mp5 ? kFifthOrderOvershoot : 0;
    ranges_.clear();
    for (Index k = 0; k < count_; ++k) {
      Extrema cells;
      cells.include(tile.rows[k] + tile.valid.begin - radius, tile.valid.size() + 2 * radius);
      ranges_.push_back(
          Interval::between(cells.min, cells.max).widened(overshoot * (cells.max - cells.min)));
    }
    return ranges_;
  }

  std::shared_ptr<const NonlinearFlux> flux_;
  Index count_;
  bool may_vanish_;
  /// These rows hold U_L, U_R, F_L and F_R, each for all fields.
  Scratch sides_{4 * count_};
  /// These hold the flux of each cell, and the two bounds on its speeds.
  Scratch cell_fluxes_{count_ + 2};
  Scratch weights_{2};
  mutable std::vector<FaceFluxes> fluxes_;
  mutable std::vector<Interval> ranges_;
};

}  // namespace

std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          SparseMatrix mirror, bool may_vanish) {
  return std::make_shared<Hll>(std::move(flux), std::move(mirror), may_vanish);
}

}  // namespace aprelax
#endif
