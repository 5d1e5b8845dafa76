// Non-conservative products C dg/dx are integrated along the straight line between two states W
// (Volpert 1967; Dal Maso, LeFloch and Murat 1995), by Gauss's rule of three points.

#include "transport/balanced_loops.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

/// Splitting by signs inverts a matrix at each face, which costs too much for more fields.
constexpr int kMostResolvedFields = 8;

/// Each point stands for a part of the path that is as long as its weight.
constexpr std::array kPathPoints{0.1127016653792583, 0.5, 0.8872983346207417};
constexpr std::array kPathParts{0.0, 5.0 / 18, 13.0 / 18, 1.0};

std::vector<int> fields_in(const Products& products) {
  std::vector<int> fields;
  for (const NonconservativeProduct& each : products) {
    if (std::ranges::count(fields, each.field) == 0) fields.push_back(each.field);
  }
  return fields;
}

/// Returns whether the outer speeds differ in some state, which they do not in a dust.
bool has_sound(const NonlinearFlux& flux, const Waves& waves) {
  // Rounding splits equal speeds by less than this share.
  constexpr double kLeastSplit = 1e-4;
  const StateBuffer states = flux.made_up_states();
  const RowBuffer speeds(2, states.cells());
  FieldProgram(*flux.graph, flux.fields, waves.bounds)(states, speeds.rows());
  for (Index c = 0; c < states.cells(); ++c) {
    if (speeds[1][c] - speeds[0][c] > kLeastSplit * std::abs(speeds[0][c])) return true;
  }
  return false;
}

}  // namespace

BalancedLoops::BalancedLoops(BalancedSystem system)
    : count(static_cast<int>(system.flux->formulas.size())),
      width(system.flux->fields),
      cells(system.flux, find_waves(*system.flux, true), kCellValues),
      product_fields(fields_in(system.flux->products)),
      system_(std::move(system)),
      resolves_waves_(cells.waves.are_known() && count > 1 && count <= kMostResolvedFields &&
                      (count <= 3 || cells.waves.is_symmetric)),
      has_shores_(!system_.medium.empty() && !product_fields.empty() && width > count &&
                  has_sound(flux_, cells.waves)) {
  if (count == 2 && !flux_.has_given_bounds && std::ranges::count(product_fields, 0) == 0 &&
      (!has_shores_ || system_.medium[1] == 0)) {
    const std::vector<double> form =
        affine_forms(*flux_.graph, {flux_.formulas[0]}, width)[flux_.formulas[0]];
    if (!form.empty() && form[1] != 0 &&
        std::count(form.begin() + 2, form.end() - 1, 0.0) == width - 2)
      first_row_ = {form[0], form[1]};
  }
  const auto affine = affine_forms(*flux_.graph, formulas_in(flux_.products), width);
  for (const auto& [field, factor, of] : flux_.products)
    is_affine_.push_back((*flux_.graph)[factor].operation == Operation::constant ||
                         (affine.contains(factor) && affine.contains(of)));
}

void BalancedLoops::split(const Sets& sets, Range faces, bool for_slopes) const {
  std::optional<Stencil>& loop = splitters_.at(for_slopes ? 1 : 0);
  if (!loop) loop = splitter(for_slopes);
  loop->run(sets, faces);
}

void BalancedLoops::mend(const Sets& sets, Range faces) const {
  if (!mender_) mender_ = mender();
  mender_->run(sets, faces);
}

void BalancedLoops::predict(const Sets& sets, Range range, double mesh_ratio) const {
  const bool is_guarded = sets[kRoughness].data != nullptr;
  std::optional<Stencil>& loop = predictors_.at(is_guarded ? 1 : 0);
  if (!loop) loop = predictor(is_guarded);
  loop->run(sets, range, mesh_ratio);
}

void BalancedLoops::combine_predicted(const Sets& sets, Range faces, double mesh_ratio) const {
  if (!predicted_faces_) predicted_faces_ = predicted_faces();
  predicted_faces_->run(sets, faces, mesh_ratio);
}

void BalancedLoops::settle_sides(const Sets& sets, Range range, bool is_smooth) const {
  const bool is_guarded = sets[kRoughness].data != nullptr;
  std::optional<Stencil>& loop = side_settlers_.at(is_smooth ? 2 : is_guarded ? 1 : 0);
  if (!loop) loop = side_settler(is_guarded, is_smooth);
  loop->run(sets, range);
}

void BalancedLoops::combine_sides(const Sets& sets, Range faces) const {
  if (!side_faces_) side_faces_ = side_faces();
  side_faces_->run(sets, faces, 1);
}

Traced BalancedLoops::least_positive(Stencil& loop, const Values& state) const {
  const Values all = at(loop, system_.positives, state);
  Traced least = all.empty() ? 1 : all[0];
  for (std::size_t n = 1; n < all.size(); ++n) least = lesser(least, all[n]);
  return least;
}

BalancedLoops::Values BalancedLoops::products(Stencil& loop, const Values& from,
                                              const Values& to) const {
  // In this form a row that does not change is the same at every point.
  const auto value = [&](Expressions::Id formula, double share) {
    const Values state = share == 0     ? from
                         : share == 1   ? to
                         : share == 0.5 ? traced::times(0.5, traced::mixed(1, from, 1, to))
                                        : traced::mixed(1, from, share, traced::less_by(to, from));
    return at(loop, {formula}, state)[0];
  };
  Values sums(count);
  for (std::size_t n = 0; n < flux_.products.size(); ++n) {
    const auto& [field, factor, of] = flux_.products[n];
    if (is_affine_[n])
      sums[field] = sums[field] + value(factor, 0.5) * (value(of, 1) - value(of, 0));
    for (std::size_t point = 0; point < kPathPoints.size() && !is_affine_[n]; ++point)
      sums[field] =
          sums[field] + value(factor, kPathPoints.at(point)) *
                            (value(of, kPathParts.at(point + 1)) - value(of, kPathParts.at(point)));
  }
  return sums;
}

/// Returns the imbalance that the jump of the coefficients gives by itself, in the mean state.
BalancedLoops::Values BalancedLoops::coefficient_force(Stencil& loop, const Pair& states) const {
  const Values mean = fields_of(traced::times(0.5, traced::mixed(1, states[0], 1, states[1])));
  const Values left = with_fields(states[0], mean);
  const Values right = with_fields(states[1], mean);
  Values force = products(loop, left, right);
  for (int k = 0; k < count; ++k) {
    const Expressions::Ids own{flux_.formulas[k]};
    if (std::ranges::any_of(inputs_of(*flux_.graph, own[0]),
                            [&](int input) { return input >= count; }))
      force[k] = force[k] + (at(loop, own, right)[0] - at(loop, own, left)[0]);
  }
  return force;
}

/// Returns E. A change V of the left state changes Z by (E - J_L) V, and one of the right state by
/// (E + J_R) V. With the jumps from the coefficients alone, E = (C' [g] - [C] g') / 2.
std::vector<BalancedLoops::Values> BalancedLoops::force_slopes(Stencil& loop,
                                                               const Pair& states) const {
  Expressions& graph = *flux_.graph;
  const Values mean = traced::times(0.5, traced::mixed(1, states[0], 1, states[1]));
  std::vector<Values> slopes(count, Values(count));
  const auto add = [&](int field, double weight, Expressions::Id varied, Expressions::Id jumping) {
    if (std::ranges::none_of(inputs_of(graph, jumping), [&](int input) { return input >= count; }))
      return;
    const Traced jump = at(loop, {jumping}, with_fields(states[1], fields_of(mean)))[0] -
                        at(loop, {jumping}, with_fields(states[0], fields_of(mean)))[0];
    for (int j = 0; j < count; ++j) {
      const Traced slope = at(
          loop, differentiate(graph, without_vacuum_limits(graph, {varied}), {{graph.input(j), 1}}),
          mean)[0];
      if (!slope.is_zero()) slopes[field][j] = slopes[field][j] + (weight * slope) * jump;
    }
  };
  for (const auto& [field, factor, of] : flux_.products) {
    add(field, 0.5, factor, of);
    add(field, -0.5, of, factor);
  }
  return slopes;
}

void BalancedLoops::write_fluxes(Stencil& loop, FluxBlock leaving, const Pair& fluxes) const {
  for (int k = 0; k < count; ++k) loop.write(kFluxes, leaving * count + k, fluxes[0][k]);
  for (const int k : product_fields) loop.write(kFluxes, (leaving + 1) * count + k, fluxes[1][k]);
}

}  // namespace aprelax
