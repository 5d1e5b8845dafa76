// MUSCL-Hancock (van Leer 1984). Lagrange's polynomials in J = dF/dU split each jump among the
// slowest wave, the fastest and the rest. Each piece gets the monotonised central slope (van Leer
// 1977), and with the rise h from the centre, the faces have U - (dt / dx) J h +- h.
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
namespace {

using Values = Stencil::Values;
using Entries = std::vector<std::pair<std::pair<int, int>, Traced>>;

/// Returns a x + b y.
Values mixed(Traced a, const Values& x, Traced b, const Values& y) {
  Values sum;
  for (std::size_t k = 0; k < x.size(); ++k) sum.push_back(a * x[k] + b * y[k]);
  return sum;
}

Values less_by(const Values& x, const Values& y, Traced factor = 1) {
  Values rest;
  for (std::size_t k = 0; k < x.size(); ++k) rest.push_back(x[k] - factor * y[k]);
  return rest;
}

Values applied(const Entries& matrix, const Values& x) {
  Values image(x.size());
  for (const auto& [at, entry] : matrix) image[at.first] = image[at.first] + entry * x[at.second];
  return image;
}

/// Returns half the monotonised central slope. A `steepness` of 1/2 makes it that of minmod.
Traced limited_rise(Traced behind, Traced ahead, Traced steepness, bool is_contact) {
  // Nothing sharpens a contact again, so its rise is at least this share of the larger difference.
  // That is less than the central rise unless the two differ by a fifth.
  constexpr double kContactRise = 0.45;
  const Traced low = lesser(behind, ahead);
  const Traced high = greater(behind, ahead);
  const Traced central = 0.25 * (behind + ahead);
  if (!is_contact)
    return lesser(greater(central, lesser(steepness * high, 0.0)), greater(steepness * low, 0.0));
  return greater(lesser(steepness * low, greater(central, kContactRise * high)), 0.0) +
         lesser(greater(steepness * high, lesser(central, kContactRise * low)), 0.0);
}

Values hll(Traced slow, Traced fast, const Values& jump, const Values& left, const Values& right) {
  // This share is exact where all waves go one way, and at a wall.
  const Traced share = if_less(slow, fast, fast / (fast - slow), 0.5);
  return mixed(1, mixed(share, left, 1 - share, right), share * slow, jump);
}

}  // namespace

HllLoops::HllLoops(std::shared_ptr<const NonlinearFlux> flux, Waves waves,
                   Expressions::Ids positives)
    : speeds(*flux->graph, static_cast<int>(flux->formulas.size()), waves.bounds),
      flux_(std::move(flux)),
      waves_(std::move(waves)),
      positives_(std::move(positives)),
      count_(static_cast<int>(flux_->formulas.size())),
      cell_values_(joined(waves_.bounds, flux_->formulas)) {
  Expressions::Ids more;
  for (const auto& [at, id] : waves_.jacobian) more.push_back(id);
  if (!more.empty() && count_ > 1) {
    more = joined(more, {waves_.slowest, waves_.fastest, waves_.middle, waves_.slow_weight,
                         waves_.fast_weight});
  }
  for (const Expressions::Id id : more) {
    if ((*flux_->graph)[id].operation != Operation::constant &&
        std::ranges::count(cell_values_, id) == 0)
      cell_values_.push_back(id);
  }
}

void HllLoops::describe_cells(States fields, Rows out, bool has_sides) const {
  std::optional<FieldProgram>& program = cell_programs_.at(has_sides ? 1 : 0);
  if (!program) {
    program.emplace(*flux_->graph, count_,
                    has_sides ? cell_values_ : joined(waves_.bounds, flux_->formulas));
  }
  (*program)(fields, out);
}

void HllLoops::predict(const Sets& sets, Range cells, double mesh_ratio) const {
  const bool is_guarded = sets[kRoughness].data != nullptr;
  std::optional<Stencil>& loop = predictors_.at(is_guarded ? 1 : 0);
  if (!loop) loop = predictor(is_guarded);
  // A cell's right face has the next number.
  Sets shifted = sets;
  shifted[kLeft] = sets[kLeft].from_cell(1);
  loop->run(shifted, cells, mesh_ratio);
}

void HllLoops::combine(const Sets& sets, Range faces, bool has_sides) const {
  std::optional<Stencil>& loop = face_loops_.at(has_sides ? 1 : 0);
  if (!loop) loop = face_fluxes(has_sides);
  loop->run(sets, faces);
}

Traced HllLoops::cell_value(Stencil& loop, Expressions::Id id, Index shift) const {
  const Expressions::Node& node = (*flux_->graph)[id];
  if (node.operation == Operation::constant) return node.value;
  return loop.read(kCellValues, std::ranges::find(cell_values_, id) - cell_values_.begin(), shift);
}

Values HllLoops::at_face(Stencil& loop, const Expressions::Ids& formulas, Values state,
                         Index shift) const {
  if (depends_on(*flux_->graph, formulas, count_)) state.push_back(loop.read(kFaceX, 0, shift));
  return loop.call(*flux_->graph, formulas, state);
}

Stencil HllLoops::predictor(bool is_guarded) const {
  Stencil loop;
  const auto own = [&](Expressions::Id id) { return cell_value(loop, id, 0); };
  Entries jacobian;
  for (const auto& [at, id] : waves_.jacobian) jacobian.emplace_back(at, own(id));
  const auto pieces = [&](const Values& jump) -> std::vector<Values> {
    if (jacobian.empty() || count_ == 1) return {jump};
    const Values outer = less_by(applied(jacobian, jump), jump, own(waves_.middle));
    if (count_ == 2) {
      const Values fast = mixed(0.5, jump, own(waves_.fast_weight), outer);
      return {fast, less_by(jump, fast)};
    }
    const Values image = applied(jacobian, outer);
    Values slow = less_by(image, outer, own(waves_.fastest));
    Values fast = less_by(image, outer, own(waves_.slowest));
    for (int k = 0; k < count_; ++k) {
      slow[k] = own(waves_.slow_weight) * slow[k];
      fast[k] = own(waves_.fast_weight) * fast[k];
    }
    return {slow, fast, less_by(less_by(jump, slow), fast)};
  };

  const Values centre = loop.read_rows(kFields, count_);
  const std::vector<Values> behind = pieces(less_by(centre, loop.read_rows(kFields, count_, -1)));
  const std::vector<Values> ahead = pieces(less_by(loop.read_rows(kFields, count_, +1), centre));
  const Traced steepness = is_guarded ? 1 - 0.5 * loop.read(kRoughness, 0) : 1;
  Values rise(count_);
  for (std::size_t wave = 0; wave < behind.size(); ++wave) {
    for (int k = 0; k < count_; ++k)
      rise[k] = rise[k] + limited_rise(behind[wave][k], ahead[wave][k], steepness,
                                       wave == 2 && waves_.is_symmetric);
  }
  const Values moved =
      jacobian.empty() || depends_on(*flux_->graph, flux_->formulas, count_)
          ? less_by(centre,
                    less_by(at_face(loop, flux_->formulas, mixed(1, centre, 1, rise), 1),
                            at_face(loop, flux_->formulas, less_by(centre, rise), 0)),
                    0.5 * loop.number())
          : less_by(centre, applied(jacobian, rise), loop.number());
  for (int k = 0; k < count_; ++k) {
    loop.write(kLeft, k, moved[k] + rise[k]);
    loop.write(kRight, k, moved[k] - rise[k]);
  }
  return loop;
}

Stencil HllLoops::face_fluxes(bool has_sides) const {
  Stencil loop;
  Traced slow = loop.read(kFaceSpeeds, 0);
  Traced fast = loop.read(kFaceSpeeds, 1);
  std::array<Values, 2> of_cells;
  for (const Expressions::Id id : flux_->formulas) {
    of_cells[0].push_back(cell_value(loop, id, -1));
    of_cells[1].push_back(cell_value(loop, id, 0));
  }
  const Values low =
      hll(slow, fast, less_by(loop.read_rows(kFields, count_), loop.read_rows(kFields, count_, -1)),
          of_cells[0], of_cells[1]);
  for (int k = 0; k < count_; ++k) loop.write(kFluxes, k, low[k]);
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
  const Values mean = mixed(0.5, sides[0], 0.5, sides[1]);
  const bool is_sharp = !waves_.jacobian.empty() && count_ > 1;
  if (is_sharp) {
    const Values outer = at_face(loop, waves_.bounds, mean, 0);
    slow = lesser(lesser(outer[0], loop.read(kCellValues, 0, -1)), 0.0);
    fast = greater(greater(outer[1], loop.read(kCellValues, 1)), 0.0);
  }
  Values high = hll(slow, fast, jump, left, right);
  if (is_sharp && count_ > 2) high = less_by(high, middle_diffusion(loop, slow, fast, mean, jump));

  // A side may be inadmissible, or lie where the flux is not defined.
  Traced size;
  for (const Traced& each : high) size = size + each;
  const Traced limit = if_less(least, 0.0, 0.0, INFINITY);
  for (int k = 0; k < count_; ++k)
    loop.write(kFluxes, count_ + k, if_less(abs(size), limit, high[k], low[k]));
  return loop;
}

/// Returns a multiple of (J - slowest)(J - fastest) of the jump. It is the largest that leaves each
/// middle wave the diffusion of upwinding.
Values HllLoops::middle_diffusion(Stencil& loop, Traced slow, Traced fast, const Values& mean,
                                  const Values& jump) const {
  constexpr double kLeastDivisor = 1e-300;
  const auto of_mean = [&](Expressions::Id id) { return at_face(loop, {id}, mean, 0)[0]; };
  Entries jacobian;
  for (const auto& [at, id] : waves_.jacobian) jacobian.emplace_back(at, of_mean(id));
  const Traced slowest = of_mean(waves_.slowest);
  const Traced fastest = of_mean(waves_.fastest);
  const Traced width = fast - slow;
  const auto weight_for = [&](Traced speed) {
    const Traced excess = greater(lesser(slow * (speed - fast), fast * (speed - slow)), 0.0);
    // The second divisor serves where a middle wave meets an outer one.
    return excess / greater(width * greater((speed - slowest) * (fastest - speed), 0.5 * excess),
                            kLeastDivisor);
  };
  const Traced middle = of_mean(waves_.middle);
  const Traced spread = of_mean(waves_.spread);
  const Traced weight = waves_.is_symmetric
                            ? weight_for(middle)
                            : lesser(weight_for(middle - spread), weight_for(middle + spread));
  const Values inner = less_by(applied(jacobian, jump), jump, slowest);
  Values diffusion = less_by(applied(jacobian, inner), inner, fastest);
  for (Traced& each : diffusion) each = weight * each;
  return diffusion;
}

}  // namespace aprelax
