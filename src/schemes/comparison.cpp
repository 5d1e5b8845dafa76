#include "schemes/comparison.hpp"

#include "schemes/one_step.hpp"

namespace aprelax {

std::unique_ptr<Scheme> make_explicit(const StepParameters& parameters) {
  return make_one_step(
      parameters, {.is_lax_friedrichs = true,
                   .reconstruction = Reconstruction::minmod,
                   .weights = [dt = parameters.step_length()](
                                  double eps) { return RelaxationWeights{.source = dt / eps}; },
                   .relaxes_first = true});
}

// With the relaxed fields at A, the fluxes of the conserved fields are those of the limit
// equations.
std::unique_ptr<Scheme> make_limit(const StepParameters& parameters) {
  return make_one_step(parameters, {.is_lax_friedrichs = true, .weights = [](double) {
                                      return RelaxationWeights{.deviation = 1};
                                    }});
}

}  // namespace aprelax
