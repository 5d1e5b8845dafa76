// An inflection of the limit flux f(u) lies where its second difference f(u - h) - 2 f(u) + f(u +
// h) changes sign. There the wave is not genuinely nonlinear (Lax 1957).
#include <algorithm>
#include <cmath>

#include "setup/inflections.hpp"

namespace aprelax {

void include_inflections(const Equations& equations, const StateRanges& data,
                         Inflections& inflections) {
  // The data's range is cut into so many parts. The search covers that range again on either side,
  // since the solution may leave it at a wall or while it relaxes.
  constexpr Index kParts = 4096;
  constexpr Index kFluxPoints = 3 * kParts + 1;
  // A second difference below this share of the flux's terms is their rounding.
  constexpr double kBendRounding = 1e-13;
  const Model& model = *equations.model;
  const Index count = model.field_count();
  if (model.conserved_count() != 1 || !model.has_equilibrium_curve() || model.uses_x ||
      model.has_products() || (count > 1 && !equations.relaxes()))
    return;

  const Extrema range = data.of_u();
  double width = range.max - range.min;
  if (width == 0) {
    const std::vector<double> weights =
        model.on_variables(model.relaxation->conserved_weights()[0]);
    const std::vector<double> scales = data.scales(model);
    for (Index k = 0; k < count; ++k) width += std::abs(weights[k]) * scales[k];
  }
  const auto u = [&](Index i) { return range.min + width * (static_cast<double>(i) / kParts - 1); };
  const StateBuffer states(count, kFluxPoints);
  const RowBuffer fluxes(count, kFluxPoints);
  double* conserved = states[model.relaxation->unrelaxed()[0]];
  for (Index i = 0; i < kFluxPoints; ++i) conserved[i] = u(i);
  model.relaxation->equilibrate(states);
  model.transport->flux(states, fluxes.rows());
  const double* flux = states[0];
  multiply_rows(model.relaxation->conserved_weights(), fluxes.rows(), states.rows(), kFluxPoints);

  // A linear flux is a sum of terms of its own speeds, whose rounding stays where they cancel.
  double own_speed = 0;
  for (const double speed : model.transport->speeds)
    own_speed = std::max(own_speed, std::abs(speed));
  inflections.range = range;
  double last_bend = 0;
  Index last_bent = 0;
  for (Index i = 1; i + 1 < kFluxPoints; ++i) {
    const double bend = flux[i - 1] - 2 * flux[i] + flux[i + 1];
    const double speed = (flux[i] - flux[i - 1]) / (width / kParts);
    const double terms =
        std::abs(flux[i]) + (std::abs(u(i)) + width) * (std::abs(speed) + own_speed);
    // Nothing is known across states that have no equilibrium.
    if (std::isnan(bend)) last_bend = 0;
    if (!(std::abs(bend) > kBendRounding * terms)) continue;
    if (last_bend != 0 && (bend < 0) != (last_bend < 0))
      inflections.places.push_back({{u(last_bent - 1), u(i + 1)}, speed});
    last_bend = bend;
    last_bent = i;
  }
}

}  // namespace aprelax
