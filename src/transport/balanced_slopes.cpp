// The fluxes of high order split what is left of the imbalance between the two sides of a face.
//
// Hancock's step (van Leer 1984) limits the imbalance in place of the state, so it changes nothing
// in any steady state. With the limited half H of a cell's imbalance, the state at the middle of
// the step is U - (dt / dx) H, and the sides have its flux +- H.
//
// The multistep scheme reconstructs all of W alike, which keeps the steady states that are linear
// in W. The products within a cell get fourth order by Richardson's extrapolation (Noelle,
// Pankratz, Puppo and Natvig 2006). Limiting each row by itself would amplify every ripple on a
// steady state or a contact, so a cell that is not smooth takes H instead.

#include <algorithm>
#include <cmath>

#include "transport/balanced_loops.hpp"

namespace aprelax {
namespace {

/// A cell gives up its sides if one has less than this share of a positive quantity.
constexpr double kLeastSideShare = 1.0 / 16;

/// MP5 is given up by degrees, so that a steady state can settle, and wholly at a cut of this share
/// of a cell's differences.
constexpr double kWholeCut = 0.02;

}  // namespace

BalancedLoops::Values BalancedLoops::work(Stencil& loop, int block, int rows, Index shift) const {
  Values values;
  for (int k = 0; k < rows; ++k) values.push_back(loop.read(kWork, block * width + k, shift));
  return values;
}

/// The two sides have these `states`, to which their cells' rises are added.
void BalancedLoops::write_high_fluxes(Stencil& loop, const Pair& states,
                                      const Pair& side_products) const {
  using traced::less_by;
  using traced::mixed;
  Pair fluxes;
  for (const int side : {0, 1})
    fluxes.at(side) = mixed(1, at(loop, flux_.formulas, states.at(side)), 1 - 2 * side,
                            work(loop, kFluxRise, count, side - 1));
  // Waves that are resolved have a viscosity only where one is slow, which keeps the order.
  Values jump = fields_of(less_by(states[1], states[0]));
  if (limits_states())
    jump = less_by(jump,
                   mixed(1, work(loop, kStateRise, count, -1), 1, work(loop, kStateRise, count)));

  std::vector<Values> leftward(count, Values(count));
  std::vector<Values> lost = leftward;
  for (int j = 0; j < count; ++j) {
    for (int i = 0; i < count; ++i) leftward[i][j] = loop.read(kFaces, splitting_row(i, j));
    for (const int i : product_fields) lost[i][j] = loop.read(kFaces, splitting_row(count + i, j));
  }
  const Values between = products(loop, states[0], states[1]);
  const Values imbalance = mixed(1, less_by(fluxes[1], fluxes[0]), 1, between);
  const Values leaving = less_by(mixed(1, fluxes[0], 1, traced::applied(leftward, imbalance)), jump,
                                 loop.read(kFaces, kViscosity));
  Pair high{mixed(1, leaving, 1, side_products[0]),
            less_by(less_by(leaving, less_by(between, traced::applied(lost, imbalance))),
                    side_products[1])};

  // A side may be inadmissible, or lie where the flux is not defined.
  Traced size;
  for (const Traced& each : high[0]) size = size + each;
  for (const int k : product_fields) size = size + high[1][k];
  const Traced least =
      lesser(lesser(least_positive(loop, states[0]), least_positive(loop, states[1])),
             double{kHardFace} - loop.read(kFaces, kFaceKind));
  const Traced limit = if_less(least, 0.0, 0.0, INFINITY);
  for (const int side : {0, 1}) {
    for (int k = 0; k < count; ++k)
      high.at(side)[k] = loop.number() * if_less(abs(size), limit, high.at(side)[k],
                                                 loop.read(kFluxes, side * count + k));
  }
  write_fluxes(loop, kHighLeaving, high);
}

Stencil BalancedLoops::predictor(bool is_guarded) const {
  Stencil loop;
  const Traced steepness = is_guarded ? 1 - 0.5 * loop.read(kRoughness, 0) : 1;
  Pair imbalances;
  Pair jumps;
  for (const int face : {0, 1}) {
    for (int k = 0; k < count; ++k)
      imbalances.at(face).push_back(loop.read(kFaces, kImbalance + k, face));
    jumps.at(face) = traced::less_by(loop.read_rows(kStates, count, face),
                                     loop.read_rows(kStates, count, face - 1));
  }
  const Values of_flux = cells.limited_rises(loop, imbalances[0], imbalances[1], steepness);
  // The steady jump at a step of the coefficients is no slope of the cell beside it.
  const Traced alike =
      1 - abs(loop.read(kFaces, kUnsteadiness) - loop.read(kFaces, kUnsteadiness, +1));
  const Values of_state =
      traced::times(alike, cells.limited_rises(loop, jumps[0], jumps[1], steepness));
  for (int k = 0; k < count; ++k) {
    loop.write(kWork, kMiddleState * width + k, loop.read(kStates, k) - loop.number() * of_flux[k]);
    loop.write(kWork, kFluxRise * width + k, of_flux[k]);
    if (limits_states()) loop.write(kWork, kStateRise * width + k, of_state[k]);
  }
  return loop;
}

Stencil BalancedLoops::predicted_faces() const {
  Stencil loop;
  Pair states = states_beside(loop);
  for (const int side : {0, 1})
    states.at(side) = with_fields(states.at(side), work(loop, kMiddleState, count, side - 1));
  write_high_fluxes(loop, states, {Values(count), Values(count)});
  return loop;
}

Stencil BalancedLoops::side_settler(bool is_guarded, bool is_smooth) const {
  using traced::less_by;
  using traced::mixed;
  Stencil loop;
  const Values mean = loop.read_rows(kStates, width);
  const Values behind = less_by(mean, loop.read_rows(kStates, width, -1));
  const Values ahead = less_by(loop.read_rows(kStates, width, +1), mean);

  Pair sides{work(loop, kLeftSide, width), work(loop, kRightSide, width)};
  Traced margin = 1;

  const Values of_mean = at(loop, system_.positives, mean);
  for (const Values& side : sides) {
    for (const Traced& each : less_by(at(loop, system_.positives, side), of_mean, kLeastSideShare))
      margin = lesser(each, margin);
  }
  Traced roughness;
  for (Index face = -1; face <= 2 && !is_smooth; ++face)
    roughness = greater(loop.read(kFaces, kFaceKind, face) - double{kHardFace}, roughness);
  if (is_guarded) roughness = greater(loop.read(kRoughness, 0), roughness);
  Traced cut;
  Traced variation;
  for (int k = 0; k < count && !is_smooth; ++k) {
    const Traced unit = loop.read(kWork, kUnits * width + k);
    cut = greater(unit * loop.read(kWork, kCuts * width + k), cut);
    variation = greater(unit * (abs(behind[k]) + abs(ahead[k])), variation);
  }
  if (!is_smooth)
    roughness = lesser(greater(cut / (kWholeCut * variation + kTinyDivisor), roughness), 1.0);

  for (const int side : {0, 1}) {
    for (int k = 0; k < width; ++k) {
      Traced& value = sides.at(side)[k];
      value =
          if_less(margin, 0.0, mean[k],
                  if_less(0.0, roughness, mean[k] + (1 - roughness) * (value - mean[k]), value));
      loop.write(kWork, (kLeftSide + side) * width + k, value);
    }
  }
  for (int k = 0; k < count; ++k) {
    const auto weigh = [&](Index row) {
      loop.write(kWork, row, if_less(0.0, roughness, roughness * loop.read(kWork, row), 0.0));
    };
    weigh(kFluxRise * width + k);
    if (limits_states()) weigh(kStateRise * width + k);
  }

  // The products are shared out so that a cell at rest has its own flux at both faces.
  const Values centre =
      mixed(1, mean, 0.25, mixed(1, less_by(mean, sides[0]), 1, less_by(mean, sides[1])));
  const Values first = products(loop, sides[0], centre);
  const Values second = products(loop, centre, sides[1]);
  const Values correction = traced::times(
      1.0 / 6, less_by(mixed(1, first, 1, second), products(loop, sides[0], sides[1])));
  const Values to_mean = products(loop, centre, mean);
  for (const int k : product_fields) {
    loop.write(kWork, kLeftProducts * width + k, first[k] + to_mean[k] + correction[k]);
    loop.write(kWork, kRightProducts * width + k, second[k] - to_mean[k] + correction[k]);
  }
  return loop;
}

Stencil BalancedLoops::side_faces() const {
  Stencil loop;
  const Pair states{work(loop, kRightSide, width, -1), work(loop, kLeftSide, width)};
  Pair side_products{Values(count), Values(count)};
  for (const int k : product_fields) {
    side_products[0][k] = loop.read(kWork, kRightProducts * width + k, -1);
    side_products[1][k] = loop.read(kWork, kLeftProducts * width + k);
  }
  write_high_fluxes(loop, states, side_products);
  return loop;
}

}  // namespace aprelax
