#pragma once

#include <optional>

#include "equations/field_program.hpp"
#include "equations/transport.hpp"

namespace aprelax {

/// A variance of the speeds that is negative by less than this share of its terms is rounding.
inline constexpr double kSpreadNoise = 1e-6;

/// Returns formulas for a lower and an upper bound on the eigenvalues of dF/dU, where field k is
/// input k. They are NaN where the traces show that some eigenvalues are complex.
Expressions::Ids wave_speed_bounds(Expressions& graph, const Expressions::Ids& flux);
/// Each derivative of a quotient divides again. Those with one divisor now share its reciprocal.
Expressions::Ids with_shared_reciprocals(Expressions& graph, const Expressions::Ids& flux,
                                         Expressions::Ids slopes);
/// Returns states of both signs and many sizes, on which to test an identity of the flux. It may
/// have no value in some of them.
StateBuffer made_up_states(Expressions& graph, const Expressions::Ids& flux);

/// Evaluates a flux that is given by formulas, its Jacobian, and bounds on its wave speeds.
class NonlinearFlux {
 public:
  /// The graph has this many fields, of which the flux uses the first ones. Without formulas for
  /// the two bounds, they follow from the traces of dF/dU.
  NonlinearFlux(std::shared_ptr<Expressions> in_graph, int fields, Expressions::Ids flux,
                const Expressions::Ids& given_bounds = {});

  /// Returns dF/dU in the first of the states, from the derivatives of the formulas.
  [[nodiscard]] Matrix jacobian(States state) const;

  const std::shared_ptr<Expressions> graph;
  const Expressions::Ids formulas;
  const bool has_given_bounds;
  const Expressions::Ids bounds;
  const FieldProgram values;
  const FieldProgram speeds;

 private:
  int fields_;
  mutable std::optional<FieldProgram> jacobian_;
};

/// Returns the transport of fields by a nonlinear flux. The `positives` are formulas in its graph.
/// If they `may_vanish`, cells that are all but empty are emptied.
std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          Expressions::Ids positives, SparseMatrix mirror,
                                          bool may_vanish);

}  // namespace aprelax
