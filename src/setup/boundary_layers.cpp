// An inflow that is out of equilibrium relaxes within a layer of about speed x eps / rate. The
// fluxes of the conserved quantities pass it unchanged, and where all waves come in they fix the
// state behind it. If a wave goes out, or that state depends on the path, the inside of the layer
// counts too (Yong 1999). A mesh that does not resolve it then converges to the wrong state.
#include <algorithm>
#include <cmath>

#include "problem/forcing_formulas.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

constexpr Index kLayerTries = 8;
constexpr double kLayerTolerance = 1e-6;
/// A layer is unresolved if a variable changes by this share of its size within one cell.
constexpr double kUnresolvedChange = 0.1;
/// A mesh resolves it once that share has fallen to this.
constexpr double kResolvedChange = 0.02;
/// The path matters if one implicit step misses its end by this share.
constexpr double kPathError = 0.02;
/// A path is over after so many times the time in which it changes the state.
constexpr double kLayerTimes = 1e3;
constexpr int kMostHalvings = 200;

class Layer {
 public:
  Layer(const Setup& setup, const DataSample& sample, States outside)
      : setup_(setup),
        model_(*setup.model),
        start_(model_.variable_count(), std::span(outside.x, 1)) {
    model_.variables.of_fields(outside, start_.rows());
    const RowBuffer all(model_.variable_count(), sample.all().count);
    model_.variables.of_fields(sample.all(), all.rows());
    for (Index k = 0; k < all.row_count(); ++k) {
      Extrema range;
      range.include(all[k], all.cells());
      sizes_.push_back(range.magnitude());
    }
  }

  [[nodiscard]] StateBuffer after(double time, double path_tolerance = kLayerTolerance) const {
    return relaxed_variables(
        setup_, start_,
        {.length = time, .path_tolerance = path_tolerance, .time = setup_.problem.start_time});
  }
  /// Returns the largest change within that time. A variable that is 0 in all data is not judged.
  [[nodiscard]] double change(double time) const { return distance(start_, after(time)); }
  [[nodiscard]] double distance(States one, States other) const {
    double largest = 0;
    for (Index k = 0; k < std::ssize(sizes_); ++k) {
      if (sizes_[k] > 0) largest = std::max(largest, std::abs(*one[k] - *other[k]) / sizes_[k]);
    }
    return largest;
  }
  /// Returns whether a single implicit step ends elsewhere than the path, in any variable.
  [[nodiscard]] bool strays(double time) const {
    const StateBuffer path = after(time);
    const StateBuffer step = after(time, 0);
    const StateBuffer later = after(kLayerTimes * time);
    const StateBuffer step_later = relaxed_variables(setup_, step,
                                                     {.length = (kLayerTimes - 1) * time,
                                                      .path_tolerance = kLayerTolerance,
                                                      .time = setup_.problem.start_time});
    for (Index k = 0; k < std::ssize(sizes_); ++k) {
      const double size =
          std::max({sizes_[k], std::abs(*path[k]), std::abs(*later[k]), std::abs(*step[k])});
      if (std::abs(*later[k] - *step_later[k]) > kPathError * size) return true;
    }
    return false;
  }

 private:
  const Setup& setup_;
  const Model& model_;
  StateBuffer start_;
  std::vector<double> sizes_;
};

/// Returns the cells that would resolve the layer at this state, or 0 if the result is sound.
double cells_needed(const Setup& setup, const DataSample& sample, States outside, double inward,
                    double cells) {
  const Model& model = *setup.model;
  const Matrix jacobian = model.transport->jacobian(outside);
  const std::vector<double> speeds = incoming_speeds(jacobian, inward);
  if (speeds.empty()) return 0;
  const Layer layer(setup, sample, outside);
  double time = setup.grid().length() / cells / std::ranges::min(speeds);
  if (!(layer.change(time) > kUnresolvedChange)) return 0;
  bool matters = depends_on_path(setup) && layer.strays(time);
  if (!matters && setup.forcing.relaxes() && !incoming_speeds(jacobian, -inward).empty()) {
    const auto carried =
        incoming_speeds(Linearisation(model, outside, false).limit_flux, inward).size();
    matters = carried > 0 && carried < speeds.size();
  }
  if (!matters) return 0;
  for (int n = 0; n < kMostHalvings; ++n, time /= 2, cells *= 2) {
    if (layer.change(time) <= kResolvedChange) return cells;
  }
  return HUGE_VAL;
}

}  // namespace

void check_boundary_layers(Setup& setup, const DataSample& sample, Index finest_level) {
  const Model& model = *setup.model;
  if (model.variables.from_fields.empty() || !(setup.forcing.relaxes() || setup.forcing.stiff))
    return;
  const double cells =
      std::ldexp(static_cast<double>(setup.grid().cells), static_cast<int>(finest_level));
  for (const int end : {0, 1}) {
    const bool is_fixed = (end == 0 ? setup.problem.boundaries.left
                                    : setup.problem.boundaries.right) == Boundary::fixed;
    const States outside =
        is_fixed ? sample.data().cell(end * (sample.data().count - 1)) : sample.inflow(end);
    if (outside.count == 0) continue;
    for (const Index c : cells_to_try(model, outside, kLayerTries)) {
      const double needed = cells_needed(setup, sample, outside.cell(c), 1 - 2 * end, cells);
      if (needed == 0) continue;
      setup.derived.warnings.push_back(
          concat("the boundary layer at x = ", outside.x[c],
                 " is not resolved: the state outside, ", model.describe(outside.cell(c)),
                 ", relaxes within one cell, so the state behind the layer may be wrong; ",
                 resolving_mesh(setup, needed), "; a state in equilibrium has no layer"));
      return;
    }
  }
}

std::string resolving_mesh(const Setup& setup, double cells) {
  if (setup.forcing.eps_range.max == 0 || !std::isfinite(cells))
    return "no mesh resolves it; use an eps above 0";
  return concat("resolving it takes about ", rounded_text(cells, 2), " cells, or more");
}

}  // namespace aprelax
