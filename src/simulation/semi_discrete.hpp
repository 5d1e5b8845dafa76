#pragma once

#include <optional>

#include "mesh/ghost_exchange.hpp"
#include "schemes/flux_stage.hpp"
#include "schemes/tile_sweep.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Gives the right side of q' = transport(q, t) - relaxation(q), where q holds this rank's cell
/// averages of the fields, cell by cell. All active ranks must make each call.
class SemiDiscrete {
 public:
  static constexpr Index kReach = 3;

  SemiDiscrete(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends);

  /// Makes q the state that the calls below refer to.
  void set_state(const double* q);
  /// The transport includes the sources.
  void transport(double time, double* out);
  /// Adds sign x the cell average of R / eps.
  void add_relaxation(double sign, double* out);

  /// Returns the derivative by q_j of R / eps of relaxed field k, at the cell's average, in row
  /// j x relaxed_count + k. It leaves out the small effect of the neighbours, so it is local.
  Rows relaxation_slopes(const double* q);

  [[nodiscard]] bool relaxes() const { return equations_.relaxes(); }

 private:
  /// Returns this rank's cells with their ghosts.
  [[nodiscard]] Tile tile() const;

  Equations equations_;
  const Model& model_;
  Clock clock_;
  Index count_;
  Range owned_;
  Index cells_;
  std::optional<DomainEnds> ends_;
  GhostExchange exchange_;
  FluxStage stage_;
  Sources sources_;
  CellPoints points_;
  RowBuffer fields_;
  RowBuffer variables_;
  RowBuffer work_;
  RowBuffer slopes_;
};

}  // namespace aprelax
