#pragma once

#include <array>
#include <span>

#include "schemes/reconstruction.hpp"
#include "support/row_math.hpp"

// The arithmetic of a multistep scheme, in conservation form. A sweep adds
//
//   G(left face) - G(right face) + C,    G = sum of flux[j] F_j + past[j] G_j,
//                                        C = sum of past[j] C_j - source dt R / eps,
//
// where F_j is the flux times dt / dx at the start of the sweep j back, and G_j and C_j are what
// that sweep took. All functions write whole vectors.
namespace aprelax {

inline constexpr int kLongestHistory = 3;

constexpr Reconstruction reconstruction_for(int order) {
  return order > 2 ? Reconstruction::mp5 : Reconstruction::koren;
}

struct MultistepWeights {
  std::array<double, kLongestHistory + 1> flux{};
  std::array<double, kLongestHistory + 1> past{};
  double source = 0;
};

/// IMEX-BDF for a sweep of lengths[0] after sweeps of lengths[1], ..., in units of dt. The order is
/// their number.
MultistepWeights imex_bdf_weights(std::span<const double> lengths);

/// One row of each remembered sweep, the latest first. A new sweep replaces the oldest.
struct History {
  int length = 0;
  std::array<double*, kLongestHistory> rows{};

  [[nodiscard]] double* oldest() const { return rows[length - 1]; }
};

/// F = scale x `faces`, and G from it. Returns the largest |G - low_scale x `low`|. Where
/// `faces` is null, `low` holds each face's upwind cell, and they are reconstructed on the way.
double sum_fluxes(const double* faces, double scale, const double* low, double low_scale,
                  const History& fluxes, const History& totals, const MultistepWeights& weights,
                  Index count);

/// C without its implicit part. Returns its largest magnitude.
double sum_collisions(const History& collisions, const MultistepWeights& weights, Index cells);

/// A multiple of a row.
struct ScaledRow {
  double weight = 0;
  const double* row = nullptr;
};

/// f += flux(left) - flux(right) + the terms. A variable at rest has no row of flux. A `range`
/// is set to hold the results.
void add_sweep(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells,
               Extrema* range = nullptr);

}  // namespace aprelax
