#pragma once

#include "equations/admissible_set.hpp"
#include "schemes/carried_limiter.hpp"

namespace aprelax {

/// Cuts an update back toward the first-order one, as far as a cell needs to stay in a set.
/// Elsewhere it changes nothing by a bit.
class Limiter {
 public:
  explicit Limiter(const Equations& equations)
      : set_(equations.admissible),
        count_(equations.model->variable_count()),
        groups_(set_ && set_->couples_variables ? 1 : count_),
        carried_(equations) {}

  /// Finds the ranges that the set needs, in a tile that has just been loaded.
  void begin(const Tile& tile, PendingUpdate& update) const;
  /// Returns where the scheme must keep a variable's range up to date, or null if it need not.
  [[nodiscard]] Extrema* range_of(PendingUpdate& update, Index variable) const {
    return set_ && set_->needs_ranges ? &update.ranges[variable] : nullptr;
  }
  void trim(const Tile& tile, const PendingUpdate& update) const {
    if (set_) set_->trim(tile, update);
  }
  [[nodiscard]] bool limits_local_terms() const { return set_ && set_->limits_local_terms; }

  /// It is a stencil of radius 2 at most. Returns true only if the update leaves every cell so
  /// far inside the set that it needs no trimming and no check.
  [[nodiscard]] bool limit(Tile& tile, const PendingUpdate& update) const;
  /// Does the same for an update without fluxes, which is no stencil.
  [[nodiscard]] bool limit_locally(const Tile& tile, const PendingUpdate& update) const;
  /// Returns the share that each cell kept of its local terms in that call, or null if all kept
  /// all.
  [[nodiscard]] double* local_shares(const Tile& tile) const {
    return cuts_locals_ ? shares_.rows(tile)[2 * groups_] : nullptr;
  }

 private:
  /// Returns whether the shares at some faces are below 1.
  bool find_shares(const Tile& tile, const PendingUpdate& update, bool has_fluxes) const;
  void cut_fluxes(const Tile& tile, const PendingUpdate& update) const;
  void limit_local_terms(const Trial& trial) const;
  void close_wall(const Tile& tile, const PendingUpdate& update, const DomainEnd& end) const;
  void reset_shares(const Tile& tile, Index variable) const;
  /// These give each variable's shares at the cells' left and right faces. Coupled variables have
  /// the same row.
  [[nodiscard]] Rows left_shares(const Tile& tile) const;
  [[nodiscard]] Rows right_shares(const Tile& tile) const;

  AdmissibleSetPtr set_;
  Index count_;
  Index groups_;
  CarriedLimiter carried_;
  /// These rows hold the first-order state, the antidiffusive fluxes, the local change, and the
  /// antidiffusive fluxes that enter.
  Scratch parts_{4 * count_};
  /// These hold the shares at left faces, those at right faces, and those of the local change.
  Scratch shares_{2 * groups_ + 1};
  mutable Trouble trouble_;
  mutable bool cuts_locals_ = false;
  mutable std::vector<ScaledRow> low_terms_;
  mutable std::vector<ScaledRow> excess_terms_;
};

}  // namespace aprelax
