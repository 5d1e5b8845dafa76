#pragma once

#include <array>
#include <span>

#include "schemes/scheme.hpp"

namespace aprelax {

/// The order is 2 with Koren's limiter, or 4 with MP5 and Gauss quadrature.
std::unique_ptr<Scheme> make_imex_bdf(const Equations& equations, int order);
Index imex_bdf_rows(const Model& model, const Forcing& forcing, int order);

// What follows is the arithmetic of a multistep scheme, which writes whole vectors.

inline constexpr int kLongestHistory = kLongestSpan - 1;

constexpr Reconstruction reconstruction_for(int order) {
  return order > 2 ? Reconstruction::mp5 : Reconstruction::koren;
}

struct MultistepWeights {
  std::array<double, kLongestSpan> flux{};
  std::array<double, kLongestSpan> past{};
  double source = 0;
};

/// Returns the weights for a sweep of lengths[0] after sweeps of lengths[1], ..., in units of dt.
/// The order is their number.
MultistepWeights imex_bdf_weights(std::span<const double> lengths);

/// Refers to one row of each remembered sweep, the latest first. A new sweep replaces the oldest.
struct History {
  int length = 0;
  std::array<double*, kLongestHistory> rows{};

  [[nodiscard]] double* oldest() const { return rows[length - 1]; }
};

/// Stores F = scale x `faces`, and G. Returns the largest |G - low_scale x `low`|. Where
/// `faces` is null, `low` holds each face's upwind cell, and they are reconstructed on the way.
double sum_fluxes(const double* faces, double scale, const double* low, double low_scale,
                  const History& fluxes, const History& totals, const MultistepWeights& weights,
                  Index count);

/// Stores C without its implicit part, and returns its largest magnitude.
double sum_changes(const History& changes, const MultistepWeights& weights, Index cells);

}  // namespace aprelax
