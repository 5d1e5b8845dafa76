// MUSCL-Hancock (van Leer 1984). With J = dF/dU, and the limited rise h from a cell's centre, the
// faces have U - (dt / dx) J h +- h.
//
// HLL flux (Harten, Lax and van Leer 1983), where s- <= 0 <= s+ bound the waves that leave a face:
//   F = (s+ F_L - s- F_R + s+ s- (U_R - U_L)) / (s+ - s-)
// The flux of the sides leaves out its diffusion of the middle waves (HLLEM: Einfeldt and others
// 1991; Dumbser and Balsara 2016).
#include "transport/hll_loops.hpp"
#include "formula/analysis.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

using traced::applied;
using traced::Entries;
using traced::less_by;
using traced::mixed;
using traced::times;
using traced::Values;

HllLoops::HllLoops(std::shared_ptr<const NonlinearFlux> flux, Waves waves,
                   Expressions::Ids positives)
    : speeds(*flux->graph, static_cast<int>(flux->formulas.size()), waves.bounds),
      cells(flux, std::move(waves), kCellValues),
      flux_(std::move(flux)),
      positives_(std::move(positives)),
      count_(static_cast<int>(flux_->formulas.size())) {}

void HllLoops::predict(const Sets& sets, Range range, double mesh_ratio) const {
  const bool is_guarded = sets[kRoughness].data != nullptr;
  std::optional<Stencil>& loop = predictors_.at(is_guarded ? 1 : 0);
  if (!loop) loop = predictor(is_guarded);
  // A cell's right face has the next number.
  Sets shifted = sets;
  shifted[kLeft] = sets[kLeft].from_cell(1);
  loop->run(shifted, range, mesh_ratio);
}

void HllLoops::combine(const Sets& sets, Range faces, bool has_sides, double scale) const {
  std::optional<Stencil>& loop = face_loops_.at(has_sides ? 1 : 0);
  if (!loop) loop = face_fluxes(has_sides);
  loop->run(sets, faces, scale);
}

Values HllLoops::at_face(Stencil& loop, const Expressions::Ids& formulas, Values state,
                         Index shift) const {
  if (depends_on(*flux_->graph, formulas, count_)) state.push_back(loop.read(kFaceX, 0, shift));
  return loop.call(*flux_->graph, formulas, state);
}

Entries HllLoops::offsets_at(Stencil& loop, const Values& state) const {
  Entries offsets;
  for (const auto& [at, id] : waves_.offsets)
    offsets.emplace_back(at, at_face(loop, {id}, state, 0)[0]);
  return offsets;
}

Stencil HllLoops::predictor(bool is_guarded) const {
  Stencil loop;

  const Values centre = loop.read_rows(kFields, count_);
  const Values rise = cells.limited_rises(loop, jump_at(loop, 0), jump_at(loop, +1),
                                          is_guarded ? 1 - 0.5 * loop.read(kRoughness, 0) : 1);
  const Values change =
      waves_.are_known()
          ? mixed(1, applied(cells.offsets(loop), rise), cells.value(loop, waves_.middle), rise)
          : times(0.5, less_by(at_face(loop, flux_->formulas, mixed(1, centre, 1, rise), 1),
                               at_face(loop, flux_->formulas, less_by(centre, rise), 0)));
  const Values moved = less_by(centre, change, loop.number());
  for (int k = 0; k < count_; ++k) {
    loop.write(kLeft, k, moved[k] + rise[k]);
    loop.write(kRight, k, moved[k] - rise[k]);
  }
  return loop;
}

Values HllLoops::jump_at(Stencil& loop, Index face) const {
  return less_by(loop.read_rows(kFields, count_, face), loop.read_rows(kFields, count_, face - 1));
}

Values HllLoops::low_flux(Stencil& loop) const {
  const Traced slow = loop.read(kFaceSpeeds, 0);
  const Traced fast = loop.read(kFaceSpeeds, 1);
  const std::array of_cells{cells.flux(loop, -1), cells.flux(loop)};
  // In this form the flux is exact where all waves go one way, as it must be beside an empty cell.
  const Traced share = if_less(slow, fast, fast / (fast - slow), 0.5);
  Values low =
      mixed(1, mixed(share, of_cells[0], 1 - share, of_cells[1]), share * slow, jump_at(loop, 0));
  for (int k = 0; k < count_; ++k) loop.write(kFluxes, k, low[k]);
  return low;
}

Stencil HllLoops::face_fluxes(bool has_sides) const {
  Stencil loop;
  Traced slow = loop.read(kFaceSpeeds, 0);
  Traced fast = loop.read(kFaceSpeeds, 1);
  const Values low = low_flux(loop);

  if (!has_sides) return loop;

  const std::array sides{loop.read_rows(kLeft, count_), loop.read_rows(kRight, count_)};
  const Values jump = less_by(sides[1], sides[0]);
  Values left = at_face(loop, joined(flux_->formulas, positives_), sides[0], 0);
  Values right = at_face(loop, joined(flux_->formulas, positives_), sides[1], 0);
  Traced least = INFINITY;
  for (; std::ssize(left) > count_; left.pop_back(), right.pop_back())
    least = lesser(lesser(left.back(), right.back()), least);
  // The speeds only weigh the jump at a face, so those of the cell averages keep the order. Those
  // of the mean state are near the speed of a shock (Einfeldt 1988).
  const Values mean = times(0.5, mixed(1, sides[0], 1, sides[1]));
  const bool is_sharp = waves_.are_known() && count_ > 1;
  if (is_sharp) {
    const Values outer = at_face(loop, waves_.bounds, mean, 0);
    slow = lesser(lesser(outer[0], loop.read(kCellValues, 0, -1)), 0.0);
    fast = greater(greater(outer[1], loop.read(kCellValues, 1)), 0.0);
  }
  Values high = mixed(1, right, fast / (fast - slow), mixed(1, less_by(left, right), slow, jump));
  if (is_sharp && count_ > 2) high = less_by(high, middle_diffusion(loop, slow, fast, mean, jump));

  // A side may be inadmissible, or lie where the flux is not defined.
  Traced size;
  for (const Traced& each : high) size = size + each;
  const Traced limit = if_less(least, 0.0, 0.0, INFINITY);
  for (int k = 0; k < count_; ++k)
    loop.write(kFluxes, count_ + k, loop.number() * if_less(abs(size), limit, high[k], low[k]));
  return loop;
}

/// Returns a multiple of (J - slowest)(J - fastest) of the jump. It is the largest that leaves each
/// middle wave the diffusion of upwinding.
Values HllLoops::middle_diffusion(Stencil& loop, Traced slow, Traced fast, const Values& mean,
                                  const Values& jump) const {
  const auto of_mean = [&](Expressions::Id id) { return at_face(loop, {id}, mean, 0)[0]; };
  const Entries offsets = offsets_at(loop, mean);
  const Traced slow_gap = of_mean(waves_.slow_gap);
  const Traced fast_gap = of_mean(waves_.fast_gap);
  constexpr double kMostExcess = 8;
  const auto weight_for = [&](Traced offset) {
    const Traced speed = of_mean(waves_.middle) + offset;
    const Traced excess = excess_diffusion(slow, fast, speed);
    // The second divisor serves where a middle wave meets an outer one.
    return excess / ((fast - slow) *
                         greater((slow_gap + offset) * (fast_gap - offset), excess / kMostExcess) +
                     kTinyDivisor);
  };
  const Traced spread = of_mean(waves_.spread);
  const Values outer = applied(offsets, jump);
  const Values product = less_by(applied(offsets, outer), jump, slow_gap * fast_gap);
  if (waves_.is_symmetric) return times(weight_for(0), product);
  return times(lesser(weight_for(-spread), weight_for(spread)),
               mixed(1, product, slow_gap - fast_gap, outer));
}

}  // namespace aprelax
