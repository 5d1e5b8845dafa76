#include "schemes/invariant_box.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace aprelax {
namespace {

constexpr double kNone = std::numeric_limits<double>::infinity();

/// One side of the box: facing[k] (f_k - corner[k]) <= 0 for each variable whose `facing` is not 0.
struct Side {
  std::vector<double> facing;
  std::vector<double> corner;
};

/// By bisection, between a number that fails the test and one that passes it.
double first_that(const std::function<bool(double)>& test, double fails, double passes) {
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (fails + passes) / 2;
    (test(middle) ? passes : fails) = middle;
  }
  return passes;
}

class BoxFinder {
 public:
  BoxFinder(const Model& model, const StateRanges& data, double eps, Boundaries boundaries)
      : model_(model),
        data_(data),
        count_(model.field_count()),
        eps_(eps),
        walled_(boundaries.has_wall()) {
    for (const Extrema& range : data.variables) scale_ = std::max({scale_, -range.min, range.max});
  }

  [[nodiscard]] InvariantBox find() const {
    InvariantBox box{.bounds = std::vector<Extrema>(count_, {-kNone, kNone}), .scale = scale_};
    bool any = false;
    for (const auto& side : {range_side(-1), range_side(+1), positive_side()}) {
      if (!side) continue;
      any = true;
      for (int k = 0; k < count_; ++k) {
        Extrema& bound = box.bounds[k];
        if (side->facing[k] < 0) bound.min = std::max(bound.min, side->corner[k]);
        if (side->facing[k] > 0) bound.max = std::min(bound.max, side->corner[k]);
      }
    }
    return any ? box : InvariantBox{};
  }

 private:
  [[nodiscard]] double slack() const { return 1e-14 * scale_; }

  /// The side on which `field` is largest, or for a `way` of -1 least.
  [[nodiscard]] Side side_of(int field, int way) const {
    Side side{{}, std::vector<double>(count_)};
    for (const double weight : model_.to_fields[field])
      side.facing.push_back(weight > 0 ? way : weight < 0 ? -way : 0);
    return side;
  }

  [[nodiscard]] bool holds(const Side& side, const std::vector<Extrema>& ranges) const {
    for (int k = 0; k < count_; ++k) {
      const double farthest = side.facing[k] > 0 ? ranges[k].max : ranges[k].min;
      if (side.facing[k] != 0 && !(side.facing[k] * (farthest - side.corner[k]) <= slack()))
        return false;
    }
    return true;
  }

  /// At eps = 0, the data count only through their equilibria.
  [[nodiscard]] bool holds_data(const Side& side) const {
    return (eps_ == 0 || holds(side, data_.variables)) &&
           (std::isinf(eps_) || holds(side, data_.relaxed_variables));
  }

  /// Whether a wall sends back only what lies within the side.
  [[nodiscard]] bool suits_walls(const Side& side) const {
    if (!walled_) return true;
    const Matrix mirror = model_.mirror();
    for (int k = 0; k < count_; ++k) {
      if (side.facing[k] == 0) continue;
      double excess = -side.facing[k] * side.corner[k];
      for (int j = 0; j < count_; ++j) {
        const double weight = side.facing[k] * mirror[k][j];
        if (weight != 0 && !(weight * side.facing[j] > 0)) return false;
        excess += weight * side.corner[j];
      }
      if (!(excess <= slack())) return false;
    }
    return true;
  }

  [[nodiscard]] std::optional<Side> positive_side() const {
    if (!model_.positive_field) return {};
    const Side side = side_of(*model_.positive_field, -1);
    return holds_data(side) && suits_walls(side) ? std::optional(side) : std::nullopt;
  }

  /// Without relaxation, each variable keeps its own range; walls pool those of partners.
  [[nodiscard]] std::optional<Side> transport_side(Side side) const {
    for (int k = 0; k < count_; ++k)
      side.corner[k] = side.facing[k] > 0 ? data_.variables[k].max : data_.variables[k].min;
    const Matrix mirror = model_.mirror();
    const std::vector<double> own = side.corner;
    for (int k = 0; k < count_ && walled_; ++k) {
      double image = 0;
      for (int j = 0; j < count_; ++j) image += mirror[k][j] * own[j];
      if (side.facing[k] * (image - own[k]) > 0) side.corner[k] = image;
    }
    return suits_walls(side) ? std::optional(side) : std::nullopt;
  }

  /// The characteristic variables of the equilibrium at u.
  [[nodiscard]] std::vector<double> corner_at(double u) const {
    const RowBuffer rows(Index{2} * count_, 1);
    rows[0][0] = u;
    model_.equilibrium(rows.rows(), rows.rows().from_row(1), 1);
    multiply_rows(model_.to_characteristic, rows.rows(), rows.rows().from_row(count_), 1);
    std::vector<double> corner(count_);
    for (int k = 0; k < count_; ++k) corner[k] = rows[count_ + k][0];
    return corner;
  }

  [[nodiscard]] double flux_at(double u) const {
    const std::vector<double> corner = corner_at(u);
    double flux = 0;
    for (int k = 0; k < count_; ++k) flux += model_.to_fields[0][k] * model_.speeds[k] * corner[k];
    return flux;
  }

  /// With one conserved field u, a side's corner is the equilibrium at some bound of u. Going
  /// outward from the data's range, this takes the first bound that serves.
  [[nodiscard]] std::optional<Side> range_side(int way) const {
    if (model_.conserved_count() != 1) return {};
    Side side = side_of(0, way);
    if (std::isinf(eps_)) return transport_side(side);
    // Otherwise relaxation need not go straight toward the equilibrium.
    if (model_.relaxed_count > 1 && !model_.has_linear_source) return {};

    const Extrema range = data_.fields[0];
    const double edge = way > 0 ? range.max : range.min;
    std::vector<Extrema> passed(count_);
    const auto serves = [&](double u) {
      side.corner = corner_at(u);
      return holds(side, passed) && holds_data(side) && suits_walls(side);
    };
    // The equilibria of the data's own range must lie within the side too.
    constexpr int kSteps = 256;
    const auto pass = [&](double u) {
      const std::vector<double> corner = corner_at(u);
      for (int k = 0; k < count_; ++k) passed[k].include(&corner[k], 1);
    };
    for (int i = 0; i < kSteps; ++i) pass(std::lerp(range.min, range.max, (i + 0.5) / kSteps));
    if (serves(edge)) return side;

    double reach = 0;
    for (const double weight : model_.to_fields[0]) reach += 8 * std::abs(weight) * scale_;
    double inner = edge;
    for (int i = 1; i <= kSteps; ++i) {
      const double outer = edge + way * reach * i * i / (kSteps * kSteps);
      // A flux often touches 0 there, or ends.
      if (inner * outer < 0 && serves(0)) return side;
      // A wall suits only a bound at which nothing flows.
      const auto turns = [&](double u) { return flux_at(u) * flux_at(inner) <= 0; };
      if (walled_ && turns(outer) && serves(first_that(turns, inner, outer))) return side;
      if (serves(outer) && serves(first_that(serves, inner, outer))) return side;
      if (!std::isfinite(side.corner[0])) break;
      pass(inner = outer);
    }
    return {};
  }

  const Model& model_;
  const StateRanges& data_;
  int count_;
  double eps_;
  bool walled_;
  double scale_ = 0;
};

}  // namespace

void StateRanges::include(const Model& model, Rows field_rows, Index cells) {
  const int count = model.field_count();
  const RowBuffer work(Index{2} * count, std::min(cells, kBatchCells));
  const Rows relaxed = work.rows().from_row(count);
  const auto take = [&](std::vector<Extrema>& ranges, Rows rows, Index size) {
    ranges.resize(count);
    for (int k = 0; k < count; ++k) {
      if (all_finite(rows[k], size)) {
        ranges[k].include(rows[k], size);
      } else {
        ranges[k] = {-kNone, kNone};
      }
    }
  };
  for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
    const Rows given = field_rows.from_cell(batch.begin);
    take(fields, given, batch.size());
    multiply_rows(model.to_characteristic, given, work.rows(), batch.size());
    take(variables, work.rows(), batch.size());
    copy_rows(given, relaxed, count, batch.size());
    model.equilibrium(given, relaxed.from_row(model.conserved_count()), batch.size());
    multiply_rows(model.to_characteristic, relaxed, work.rows(), batch.size());
    take(relaxed_variables, work.rows(), batch.size());
  });
}

InvariantBox find_invariant_box(const Model& model, const StateRanges& data, double eps,
                                Boundaries boundaries) {
  return BoxFinder(model, data, eps, boundaries).find();
}

}  // namespace aprelax
