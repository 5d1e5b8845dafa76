#pragma once

#include "schemes/reconstruction.hpp"
#include "schemes/scheme.hpp"

namespace aprelax {

/// A scheme with no history: forward Euler for transport and sources, and an explicit relaxation.
struct OneStepRecipe {
  /// For a linear flux, global Lax-Friedrichs in place of upwinding.
  bool is_lax_friedrichs = false;
  Reconstruction reconstruction = Reconstruction::constant;
  /// Of the relaxation, for a cell's eps.
  std::function<RelaxationWeights(double eps)> weights{};
  /// Whether that sees the state before transport, and not after.
  bool relaxes_first = false;
};

std::unique_ptr<Scheme> make_one_step(const StepParameters& parameters,
                                      const OneStepRecipe& recipe);

}  // namespace aprelax
