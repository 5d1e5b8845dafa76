#pragma once

#include "equations/model.hpp"
#include "formula/stencil.hpp"

namespace aprelax {

/// Keeps the ratio of each carried field to its carrier within a range. It changes the fluxes of
/// those fields alone, so a tracer leaves the flow as it is.
class CarriedLimiter {
 public:
  explicit CarriedLimiter(const Equations& equations);

  [[nodiscard]] bool is_needed() const { return !carried_.empty(); }
  /// It is a stencil of radius 1. The fluxes of first order must reach one cell further.
  void limit(Tile& tile, const PendingUpdate& update) const;

 private:
  void write_ratios(Index n);
  void write_shares(Index n);
  void write_flux(Index n);

  std::vector<Carried> carried_;
  std::vector<Extrema> ranges_;
  Stencil ratios_;
  Stencil shares_;
  Stencil fluxes_;
  /// Each carried field has a row for its ratio, and for the shares that may raise and lower it.
  Scratch work_{0};
  mutable std::vector<Rows> sets_;
};

}  // namespace aprelax
