#pragma once

#include "equations/admissible_set.hpp"

namespace aprelax {

/// Cuts an update back toward the first-order one, as far as a cell needs to stay in a set.
/// Elsewhere it changes nothing by a bit.
class Limiter {
 public:
  Limiter(AdmissibleSetPtr set, Index variables)
      : set_(std::move(set)), count_(variables), groups_(set_->couples_variables ? 1 : count_) {}

  /// It is a stencil of radius 1 on the tile. Returns true only if the update leaves every cell so
  /// far inside the set that it needs no trimming and no check.
  [[nodiscard]] bool limit(Tile& tile, const PendingUpdate& update) const;
  /// Returns the share that each cell kept of its local terms in that call, or null if all kept
  /// all.
  [[nodiscard]] double* local_shares(const Tile& tile) const {
    return cuts_locals_ ? shares_.rows(tile)[2 * groups_] : nullptr;
  }

 private:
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
  /// These rows hold the first-order state, the antidiffusive fluxes, and the local change.
  Scratch parts_{3 * count_};
  /// These hold the shares at left faces, those at right faces, and those of the local change.
  Scratch shares_{2 * groups_ + 1};
  mutable Trouble trouble_;
  mutable bool cuts_locals_ = false;
  mutable std::vector<ScaledRow> low_terms_;
  mutable std::vector<ScaledRow> excess_terms_;
};

}  // namespace aprelax
