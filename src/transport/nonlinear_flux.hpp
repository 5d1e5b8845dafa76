#pragma once

#include <memory>
#include <optional>

#include "equations/field_program.hpp"
#include "equations/transport.hpp"

namespace aprelax {

/// Returns formulas for a lower and an upper bound on the eigenvalues of dF/dU, where field k is
/// input k. They are NaN where the traces show that some eigenvalues are complex.
Expressions::Ids wave_speed_bounds(Expressions& graph, const Expressions::Ids& flux);

/// Evaluates a flux that is given by formulas, its Jacobian, and bounds on its wave speeds.
class NonlinearFlux {
 public:
  /// The graph has this many fields, of which the flux uses the first ones. Without formulas for
  /// the two `bounds`, they follow from the traces of dF/dU.
  NonlinearFlux(std::shared_ptr<Expressions> graph, int fields, Expressions::Ids flux,
                Expressions::Ids bounds = {});

  /// Returns dF/dU in the first of the states, from the derivatives of the formulas.
  [[nodiscard]] Matrix jacobian(States state) const;

 private:
  std::shared_ptr<Expressions> graph_;
  int fields_;
  Expressions::Ids flux_;
  Expressions::Ids bounds_;
  mutable std::optional<FieldProgram> jacobian_;

 public:
  const FieldProgram values;
  const FieldProgram speeds;
  /// It writes the rows of both, and shares their work.
  const FieldProgram values_and_speeds;
};

/// Returns the transport of fields by a nonlinear flux. If they `may_vanish`, cells that are all
/// but empty are emptied.
std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          SparseMatrix mirror, bool may_vanish);

}  // namespace aprelax
