#include "schemes/ap1.hpp"

#include <cmath>

#include "schemes/one_step.hpp"

namespace aprelax {

RelaxationWeights ap1_weights(double eps, double beta, double dt) {
  // From here on e^-s is below 1e-304, and s e^-s would soon be inf times 0.
  constexpr double kFullyRelaxed = 700;
  const double s = beta * (dt / eps);
  if (eps == 0 || s > kFullyRelaxed) return {.deviation = 1, .source = 0};
  const double decay = std::exp(-s);
  if (s > 2) return {.deviation = 1 - (1 + s) * decay, .source = dt / eps * decay};

  // 1 - (1 + s) e^-s cancels for small s; e^-s (s^2/2! + s^3/3! + ...) does not.
  double series = 1;
  for (int k = 28; k > 2; --k) series = 1 + series * s / k;
  return {.deviation = decay * series * s * s / 2, .source = dt / eps * decay};
}

std::unique_ptr<Scheme> make_ap1(const StepParameters& parameters) {
  return make_one_step(
      parameters, {.weights = [beta = parameters.beta, dt = parameters.step_length()](double eps) {
        return ap1_weights(eps, beta, dt);
      }});
}

}  // namespace aprelax
