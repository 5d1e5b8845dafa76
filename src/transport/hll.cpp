// The transport by a nonlinear flux, with the loops of hll_loops.cpp. The speeds that bound the
// waves at a face are taken from the two cells beside it (Davis 1988).
#include <algorithm>
#include <cmath>

#include "equations/breakdown.hpp"
#include "transport/hll_loops.hpp"

#define HWY_TARGET_INCLUDE "transport/hll.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Writes s- and s+. A single equation has faster waves still where its `u` passes an inflection.
HWY_FLATTEN void bound_faces(Rows speeds, const double* u, std::span<const Inflection> inflections,
                             Rows out, Range faces) {
  for (Index c = faces.begin; c < faces.end; c += kLanes) {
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
    store(slow, out[0] + c);
    store(fast, out[1] + c);
  }
}

/// A cell is emptied before a product of five of its fields can underflow.
inline constexpr double kEmptyCell = 1e-60;

HWY_FLATTEN void flush_empty_cells(Rows fields, Index count, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    if (all_less(kEmptyCell, abs(load(fields[0] + c)))) continue;
    Pack size;
    for (Index k = 0; k < count; ++k) size = size + abs(load(fields[k] + c));
    for (Index k = 0; k < count; ++k)
      store(if_less(size, kEmptyCell, 0.0, load(fields[k] + c)), fields[k] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

using HWY_NAMESPACE::kEmptyCell;

/// The weights of the differences in a face value of fifth order add up to this.
constexpr double kFifthOrderOvershoot = 40.0 / 60;
/// A wave whose speed is the limit, but for rounding, is not too fast.
constexpr double kSpeedRounding = 1 + 1e-9;

class Hll final : public Transport {
 public:
  Hll(std::shared_ptr<const NonlinearFlux> flux, Expressions::Ids positives,
      SparseMatrix wall_matrix, bool may_vanish)
      : flux_(std::move(flux)),
        count_(std::ssize(wall_matrix)),
        may_vanish_(may_vanish),
        sharp_(flux_, find_waves(*flux_), std::move(positives)),
        first_(flux_, {flux_->bounds}, {}) {
    mirror = std::move(wall_matrix);
    fluxes_.resize(count_);
  }

  void flux(States fields, Rows out) const override { flux_->values(fields, out); }
  [[nodiscard]] Matrix jacobian(States fields) const override { return flux_->jacobian(fields); }
  void wave_speeds(States fields, Rows out) const override { loops().speeds(fields, out); }
  [[nodiscard]] Inflow inflow(const Inflow& of_fields, Index /*outward*/) const override {
    return of_fields;
  }

  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override {
    const Range faces{tile.whole_vectors().begin, tile.valid.end + 1};
    const bool has_sides = request.reconstruction != Reconstruction::constant;
    const Rows left = sides_.rows(tile);
    const Rows right = left.from_row(count_);
    const Rows cells = cell_values_.rows(tile);
    const Rows out = face_fluxes_.rows(tile);
    const HllLoops::Sets sets{tile.rows,
                              cells,
                              left,
                              right,
                              face_speeds_.rows(tile),
                              out,
                              single_row(request.roughness),
                              single_row(request.faces)};
    const bool is_hancock = request.reconstruction == Reconstruction::hancock;
    const bool propagates = is_hancock && !request.complete && loops().can_propagate();
    const auto describe = [&](Range part) {
      loops().cells.describe(States{tile.rows, request.centres}.part(part),
                             cells.from_cell(part.begin), has_sides && !propagates);
    };
    describe({faces.begin - kMaxLanes, faces.end});
    if (has_sides && !propagates)
      is_hancock ? predict(tile, request, sets) : reconstruct(tile, request, sets);
    tile.for_each_inflow([&](const DomainEnd& end) {
      const Index ghost = tile.edge(end) + end.outward;
      tile.let_in(end, request.time, 1,
                  request.reconstruction == Reconstruction::mp5 ? at_face(tile, request, end)
                                                                : FaceState{});
      describe({ghost, ghost + 1});
      if (!is_hancock)
        copy_rows(tile.rows.from_cell(ghost),
                  (end.outward < 0 ? left : right).from_cell(tile.face(end)), count_, 1);
    });
    APRELAX_DISPATCH(bound_faces, cells, tile.rows[0], request.inflections, face_speeds_.rows(tile),
                     faces);
    // The bounds on a single field need to know more of its flux, which the scheme finds on the
    // way.
    const bool weighs = is_hancock && count_ > 1;
    propagates ? loops().propagate(sets, faces, request.mesh_ratio)
               : loops().combine(sets, faces, has_sides, weighs ? request.mesh_ratio : 1);
    tile.for_each_inflow([&](const DomainEnd& end) {
      const Rows through = out.from_cell(tile.face(end));
      end.fluxes.impose(request.time, tile.rows.from_cell(tile.edge(end)), count_, through);
      if (has_sides)
        end.fluxes.impose(request.time, (end.outward < 0 ? right : left).from_cell(tile.face(end)),
                          count_, through.from_row(count_), weighs ? request.mesh_ratio : 1);
    });
    for (Index k = 0; k < count_; ++k)
      fluxes_[k] = {out[has_sides ? count_ + k : k],   out[k], 1, nullptr, 1,
                    weighs ? out[count_ + k] : nullptr};
    return {fluxes_, cells};
  }

  void finish(Tile& tile, double fastest) const override {
    finish_nonlinear_step(tile, fastest, may_vanish_, cell_values_.rows(tile),
                          face_speeds_.rows(tile));
  }

 private:
  [[nodiscard]] const HllLoops& loops() const { return takes_first_method ? first_ : sharp_; }

  [[nodiscard]] FaceState at_face(const Tile& tile, const FluxRequest& request,
                                  const DomainEnd& end) const {
    const double x = request.faces != nullptr ? request.faces[tile.face(end)] : 0;
    return [this, x](Index outward, std::span<const double> inside, std::span<double> state) {
      const Index outer = outward < 0 ? 0 : 1;
      std::ranges::fill(pair_.x(), x);
      deinterleave_rows(state.data(), pair_.rows().from_cell(outer), count_, 1);
      deinterleave_rows(inside.data(), pair_.rows().from_cell(1 - outer), count_, 1);
      const Rows of = pair_.rows().from_row(count_);
      sharp_.cells.describe(pair_, of, false);
      std::vector<double> jump(count_);
      for (Index k = 0; k < count_; ++k) jump[k] = of[2 + k][1] - of[2 + k][0];
      take_hll_state(outward, {std::min(of[0][0], of[0][1]), std::max(of[1][0], of[1][1])}, jump,
                     inside, state);
    };
  }

  /// Each face's state gets the other terms by itself, which a stiff mixture needs.
  void predict(const Tile& tile, const FluxRequest& request, const HllLoops::Sets& sets) const {
    // These rows hold each cell's left face and its right one.
    const std::array<Rows, 2> faces{sets[HllLoops::kRight], sets[HllLoops::kLeft].from_cell(1)};
    loops().predict(sets, tile.with(tile.rows, 1).whole_vectors(), request.mesh_ratio);
    for (const Rows rows : faces) {
      Tile predicted = tile.with(rows, 1);
      if (request.complete) request.complete(predicted, 0.5, 0.5);
    }
    tile.for_each_end([&](const DomainEnd& end) {
      const Index ghost = tile.edge(end) + end.outward;
      const Rows inner = faces.at(end.outward < 0 ? 0 : 1);
      tile.with(inner).look_beyond(end, request.time, at_face(tile, request, end));
      copy_rows(inner.from_cell(ghost), faces.at(end.outward < 0 ? 1 : 0).from_cell(ghost), count_,
                1);
    });
  }

  /// In a system, a rough cell takes the minmod slope of each wave, and its faces relax.
  void blend_with_waves(const Tile& tile, const FluxRequest& request, HllLoops::Sets sets) const {
    const std::array<Rows, 2> faces{sets[HllLoops::kRight], sets[HllLoops::kLeft].from_cell(1)};
    const std::array<Rows, 2> plain{sets[HllLoops::kFluxes],
                                    sets[HllLoops::kFluxes].from_row(count_)};
    sets[HllLoops::kRight] = plain[0];
    sets[HllLoops::kLeft] = plain[1].from_cell(-1);
    const Range cells = tile.with(tile.rows, 1).valid;
    loops().predict(sets, tile.with(tile.rows, 1).whole_vectors(), 0);
    for (const int side : {0, 1}) {
      Tile predicted = tile.with(plain.at(side), 1);
      if (request.complete) request.complete(predicted, 0.5, 0.5);
      for (Index k = 0; k < count_; ++k) {
        double* face = faces.at(side)[k];
        const double* goal = plain.at(side)[k];
        for (Index c = cells.begin; c < cells.end; ++c) {
          if (request.roughness[c] > 0) face[c] += request.roughness[c] * (goal[c] - face[c]);
        }
      }
    }
  }

  void reconstruct(const Tile& tile, const FluxRequest& request, const HllLoops::Sets& sets) const {
    const Rows left = sets[HllLoops::kLeft];
    const Rows right = sets[HllLoops::kRight];
    const auto [first, last] = tile.whole_vectors();
    const Index cells = last - first;
    double* limited = face_speeds_.rows(tile)[0] + first;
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
      if (request.roughness == nullptr || count_ > 1) continue;
      blend_with_minmod(f, request.roughness + first, left[k] + first, cells, +1);
      blend_with_minmod(f, request.roughness + first, right[k] + first, cells, -1);
    }
    const bool is_blended = request.roughness != nullptr && count_ > 1;
    if (is_blended) blend_with_waves(tile, request, sets);
    const PositivityTest& positives = *request.positives;
    if (positives.count() == 0 ||
        (!is_blended && positives.spread(face_ranges(tile, request)) < HUGE_VAL))
      return;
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

  HllLoops sharp_;

  HllLoops first_;
  Scratch sides_{std::max(2 * count_, HllLoops::kWaveRows)};
  Scratch cell_values_{sharp_.cells.row_count()};
  Scratch face_speeds_{2};
  Scratch face_fluxes_{2 * count_};
  /// These two cells hold the states beside an end, and then their speeds and fluxes.
  StateBuffer pair_{2 * count_ + 2, 2};
  mutable std::vector<FaceFluxes> fluxes_;
  mutable std::vector<Interval> ranges_;
};

}  // namespace

/// It marks the cells whose waves were too fast, or not real.
void finish_nonlinear_step(Tile& tile, double fastest, bool may_vanish, Rows cells, Rows faces) {
  if (may_vanish && !all_above(tile.rows[0] + tile.valid.begin, kEmptyCell, tile.valid.size()))
    APRELAX_DISPATCH(flush_empty_cells, tile.rows, tile.variables, tile.whole_vectors());
  const auto [first, end] = tile.valid;
  Extrema all;
  for (const Index side : {0, 1}) all.include(faces[side] + first, end + 1 - first);
  tile.fastest = all.magnitude();
  fastest *= kSpeedRounding;
  if (tile.fastest <= fastest && all_finite(cells[0] + first, end - first)) return;
  for (Index c = first; c < end; ++c) {
    const double speed =
        std::max({-cells[0][c], -faces[0][c], faces[1][c], -faces[0][c + 1], faces[1][c + 1]});
    if (speed <= fastest) continue;
    bool has_flux = true;
    for (Index k = 0; k < tile.variables; ++k)
      has_flux = has_flux && std::isfinite(cells[2 + k][c]);
    if (has_flux) tile.rows[0][c] = std::isnan(speed) ? kNotHyperbolic : too_fast_mark(speed);
  }
}

/// Between its two waves, HLL has the state (s+ U_R - s- U_L - Z) / (s+ - s-).
void take_hll_state(Index outward, Extrema speeds, std::span<const double> imbalance,
                    std::span<const double> inside, std::span<double> state) {
  const auto [slow, fast] = speeds;
  for (std::size_t k = 0; k < imbalance.size(); ++k) {
    const double left = outward < 0 ? state[k] : inside[k];
    const double right = outward < 0 ? inside[k] : state[k];
    state[k] = slow >= 0   ? left
               : fast <= 0 ? right
                           : (fast * right - slow * left - imbalance[k]) / (fast - slow);
  }
}

std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          Expressions::Ids positives, SparseMatrix mirror,
                                          bool may_vanish) {
  return std::make_shared<Hll>(std::move(flux), std::move(positives), std::move(mirror),
                               may_vanish);
}

}  // namespace aprelax
#endif
