// An invariant region (Chueh, Conley and Smoller 1977; for relaxation, Natalini 1996). Transport
// keeps any box low_k <= f_k <= high_k of the characteristic variables, and relaxation keeps one
// that holds the equilibria of its states. With one conserved quantity u, the corners of such a box
// are the equilibria at two bounds on u.

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

#include "admissible/sets.hpp"

namespace aprelax {
namespace {

/// Data may pass a side by this share of their scale, which is their rounding.
constexpr double kSideRounding = 1e-14;
/// A bound on u is looked for at this many points, which reach so many times the data's scale.
constexpr int kSearchPoints = 256;
constexpr double kSearchReach = 8;
/// Bisection narrows an interval to round-off within this many halvings.
constexpr int kHalvings = 60;

/// Within a side, facing[k] (f_k - corner[k]) <= 0 for each variable whose `facing` is not 0.
struct Side {
  std::vector<double> facing;
  std::vector<double> corner;
};

/// Bisects between a number that fails the test and one that passes it.
double first_that(const std::function<bool(double)>& test, double fails, double passes) {
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = (fails + passes) / 2;
    (test(middle) ? passes : fails) = middle;
  }
  return passes;
}

class BoxFinder {
 public:
  BoxFinder(const Model& model, const StateRanges& data, const Forcing& forcing,
            Boundaries boundaries)
      : model_(model),
        data_(data),
        count_(model.field_count()),
        relaxes_(model.relaxed_count() > 0 && forcing.relaxes()),
        is_instant_(relaxes_ && forcing.eps_range.max == 0),
        walled_(boundaries.has_wall()),
        has_box_(forcing.sourced.empty() && !forcing.inflow[0] && !forcing.inflow[1] &&
                 !model.uses_x && !model.has_products() &&
                 (model.has_linear_flux() || (count_ == 1 && !relaxes_))),
        may_keep_signs_(relaxes_ && !model.relaxation->has_known_equilibrium &&
                        model.has_linear_flux() && forcing.sourced.empty() && !model.uses_x) {}

  [[nodiscard]] InvariantBox find() const {
    InvariantBox found{{{}, scales_}, true};
    found.box.forgives_traces = relaxes_ && (model_.relaxed_count() > 1 || may_keep_signs_) &&
                                std::ranges::all_of(model_.positives.list, &Positive::may_vanish);
    std::vector<std::optional<Side>> sides;
    if (has_box_) sides = {range_side(-1), range_side(+1)};
    const std::optional<Side> signs = sides.emplace_back(sign_side());
    for (const Positive& positive : model_.positives.list)
      found.keeps_positives =
          sides.emplace_back(positive_side(positive, signs)) && found.keeps_positives;
    for (const auto& side : sides) {
      if (!side) continue;
      found.box.bounds.resize(count_, {-HUGE_VAL, HUGE_VAL});
      for (int k = 0; k < count_; ++k) {
        Extrema& bound = found.box.bounds[k];
        if (side->facing[k] < 0) bound.min = std::max(bound.min, side->corner[k]);
        if (side->facing[k] > 0) bound.max = std::min(bound.max, side->corner[k]);
      }
    }
    return found;
  }

 private:
  [[nodiscard]] double slack(int k) const { return kSideRounding * scales_[k]; }

  /// Returns the side on which a sum of the fields is largest, or for a `way` of -1 least.
  [[nodiscard]] Side side_of(const std::vector<double>& weights, int way) const {
    Side side{{}, std::vector<double>(count_)};
    for (const double weight : model_.on_variables(weights))
      side.facing.push_back(weight > 0 ? way : weight < 0 ? -way : 0);
    return side;
  }

  [[nodiscard]] bool holds(const Side& side, const std::vector<Extrema>& ranges) const {
    for (int k = 0; k < count_; ++k) {
      const double farthest = side.facing[k] > 0 ? ranges[k].max : ranges[k].min;
      if (side.facing[k] != 0 && !(side.facing[k] * (farthest - side.corner[k]) <= slack(k)))
        return false;
    }
    return true;
  }

  /// At eps = 0, the data count only through their equilibria.
  [[nodiscard]] bool holds_data(const Side& side) const {
    return (is_instant_ || holds(side, data_.variables)) &&
           (!relaxes_ || holds(side, data_.relaxed_variables));
  }

  /// Returns whether a wall sends back only what lies within the side.
  [[nodiscard]] bool suits_walls(const Side& side) const {
    if (!walled_) return true;
    for (int k = 0; k < count_; ++k) {
      if (side.facing[k] == 0) continue;
      double excess = -side.facing[k] * side.corner[k];
      for (const auto& [j, entry] : model_.transport->mirror[k]) {
        const double weight = side.facing[k] * entry;
        if (!(weight * side.facing[j] > 0)) return false;
        excess += weight * side.corner[j];
      }
      if (!(excess <= slack(k))) return false;
    }
    return true;
  }

  [[nodiscard]] std::optional<Side> positive_side(const Positive& positive,
                                                  const std::optional<Side>& signs) const {
    if (positive.weights.empty()) return {};
    const Side side = side_of(positive.weights, -1);
    const auto is_kept = [](double wanted, double kept) { return wanted == 0 || wanted == kept; };
    if (signs && std::ranges::equal(side.facing, signs->facing, is_kept)) return side;
    const bool is_known = has_box_ && (!relaxes_ || model_.has_equilibrium_curve());
    return is_known && holds_data(side) && suits_walls(side) ? std::optional(side) : std::nullopt;
  }

  [[nodiscard]] std::optional<Side> sign_side() const {
    if (!may_keep_signs_) return {};
    const Side side{kept_signs(model_, data_.variables, scales_), std::vector<double>(count_)};
    const bool is_any = std::ranges::count(side.facing, 0.0) < count_;
    return is_any && suits_walls(side) ? std::optional(side) : std::nullopt;
  }

  /// Without relaxation, each variable keeps its own range; walls pool those of partners.
  [[nodiscard]] std::optional<Side> transport_side(Side side) const {
    for (int k = 0; k < count_; ++k)
      side.corner[k] = side.facing[k] > 0 ? data_.variables[k].max : data_.variables[k].min;
    const std::vector<double> own = side.corner;
    for (int k = 0; k < count_ && walled_; ++k) {
      double image = 0;
      for (const auto& [j, entry] : model_.transport->mirror[k]) image += entry * own[j];
      if (side.facing[k] * (image - own[k]) > 0) side.corner[k] = image;
    }
    return suits_walls(side) ? std::optional(side) : std::nullopt;
  }

  /// Returns the characteristic variables of the equilibrium at u.
  [[nodiscard]] std::vector<double> corner_at(double u) const {
    const RowBuffer rows(Index{2} * count_, 1);
    rows[model_.relaxation->unrelaxed()[0]][0] = u;
    model_.relaxation->equilibrate({.rows = rows.rows(), .count = 1});
    multiply_rows(model_.variables.from_fields, rows.rows(), rows.rows().from_row(count_), 1);
    std::vector<double> corner(count_);
    for (int k = 0; k < count_; ++k) corner[k] = rows[count_ + k][0];
    return corner;
  }

  [[nodiscard]] double flux_at(double u) const {
    const std::vector<double> corner = corner_at(u);
    const std::vector<double> weights = model_.on_variables(conserved_[0]);
    double flux = 0;
    for (int k = 0; k < count_; ++k) flux += weights[k] * model_.transport->speeds[k] * corner[k];
    return flux;
  }

  /// Going outward from the data's range, this takes the first bound on u that serves.
  [[nodiscard]] std::optional<Side> range_side(int way) const {
    if (model_.conserved_count() != 1) return {};
    Side side = side_of(conserved_[0], way);
    if (!relaxes_) return transport_side(side);
    // Otherwise relaxation need not go straight toward the equilibrium.
    if (model_.relaxed_count() > 1 && !model_.relaxation->is_linear) return {};

    const Extrema range = data_.of_u();
    const double edge = way > 0 ? range.max : range.min;
    std::vector<Extrema> passed(count_);
    const auto serves = [&](double u) {
      side.corner = corner_at(u);
      return holds(side, passed) && holds_data(side) && suits_walls(side);
    };
    // The equilibria of the data's own range must exist, and lie within the side too.
    const auto pass = [&](double u) {
      const std::vector<double> corner = corner_at(u);
      for (int k = 0; k < count_; ++k) passed[k].include(&corner[k], 1);
      return std::ranges::all_of(corner, [](double value) { return std::isfinite(value); });
    };
    for (int i = 0; i < kSearchPoints; ++i) {
      if (!pass(std::lerp(range.min, range.max, (i + 0.5) / kSearchPoints))) return {};
    }
    if (serves(edge)) return side;

    double reach = 0;
    const std::vector<double> weights = model_.on_variables(conserved_[0]);
    for (int k = 0; k < count_; ++k) reach += kSearchReach * std::abs(weights[k]) * scales_[k];
    double inner = edge;
    for (int i = 1; i <= kSearchPoints; ++i) {
      const double outer = edge + way * reach * i * i / (kSearchPoints * kSearchPoints);
      // A flux often touches 0 there, or ends.
      if (inner * outer < 0 && serves(0)) return side;
      // A wall suits only a bound at which nothing flows.
      const auto turns = [&](double u) { return flux_at(u) * flux_at(inner) <= 0; };
      if (walled_ && turns(outer) && serves(first_that(turns, inner, outer))) return side;
      if (serves(outer) && serves(first_that(serves, inner, outer))) return side;
      if (!pass(outer)) break;
      inner = outer;
    }
    return {};
  }

  const Model& model_;
  const StateRanges& data_;
  int count_;
  Matrix conserved_ = model_.relaxation->conserved_weights();
  bool relaxes_;
  bool is_instant_;
  bool walled_;
  bool has_box_;
  bool may_keep_signs_;
  std::vector<double> scales_ = data_.scales(model_);
};

}  // namespace

InvariantBox find_invariant_box(const Model& model, const StateRanges& data, const Forcing& forcing,
                                Boundaries boundaries) {
  return BoxFinder(model, data, forcing, boundaries).find();
}

AdmissibleSetPtr invariant_set(const Model& model, const StateRanges& data, const Forcing& forcing,
                               Boundaries boundaries) {
  const auto [box, keeps_positives] = find_invariant_box(model, data, forcing, boundaries);
  if (!keeps_positives) return make_positive_set(model);
  return box.bounds.empty() ? nullptr : make_box_set(box);
}

}  // namespace aprelax
