#pragma once

#include <optional>

#include "mesh/ghost_exchange.hpp"
#include "problem/setup.hpp"
#include "schemes/tile_sweep.hpp"
#include "schemes/transport.hpp"

namespace aprelax {

/// The equations discretised in space as in ap3: q' = transport(q, t) - relaxation(q).
///
/// q holds this rank's cell averages of the fields, cell by cell. Calls are collective over the
/// active ranks.
class SemiDiscrete {
 public:
  static constexpr Index kReach = 3;

  SemiDiscrete(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends);

  /// Makes q the state that the calls below refer to.
  void set_state(const double* q);
  /// With the sources.
  void transport(double time, double* out);
  /// out += sign x the cell average of R / eps.
  void add_relaxation(double sign, double* out);

  /// For a block Jacobian: the derivative by q_j of R / eps of relaxed field k at the cell's
  /// average, in row j x relaxed_count + k. It leaves out the small effect of the neighbours,
  /// through the slopes. Not collective.
  Rows relaxation_slopes(const double* q);

  [[nodiscard]] bool relaxes() const { return equations_.relaxes(); }

 private:
  /// This rank's cells with their ghosts.
  [[nodiscard]] Tile tile() const;

  Equations equations_;
  const Model& model_;
  Index count_;
  Range owned_;
  Index cells_;
  std::optional<DomainEnds> ends_;
  GhostExchange exchange_;
  Transport transport_;
  Sources sources_;
  CellPoints points_;
  RowBuffer fields_;
  RowBuffer variables_;
  RowBuffer work_;
  RowBuffer slopes_;
};

}  // namespace aprelax
