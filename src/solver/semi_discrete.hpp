#pragma once

#include <optional>

#include "mesh/ghost_exchange.hpp"
#include "problem/setup.hpp"
#include "schemes/entropy_guard.hpp"
#include "schemes/tile_sweep.hpp"

namespace aprelax {

/// The equations discretised in space as in ap3: q' = transport(q) - source(q) / eps.
///
/// q holds this rank's cell averages of the fields, cell by cell. Calls are collective over the
/// active ranks.
class SemiDiscrete {
 public:
  static constexpr Index kReach = 3;

  SemiDiscrete(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends);

  /// Makes q the state that the calls below refer to.
  void set_state(const double* q);
  void transport(double* out);
  /// out += weight x the cell average of R, in the relaxed fields.
  void add_source(double weight, double* out);

  /// For a block Jacobian: dR_k / dq_j at the cell's average, in row j x relaxed_count + k.
  /// It leaves out the small effect of the neighbours, through the slopes. Not collective.
  Rows source_slopes(const double* q);

 private:
  ModelPtr model_;
  Index count_;
  Index cells_;
  double dx_;
  EntropyGuard guard_;
  std::optional<DomainEnds> ends_;
  GhostExchange exchange_;
  RowBuffer fields_;
  RowBuffer characteristic_;
  RowBuffer work_;
  RowBuffer caution_;
};

}  // namespace aprelax
