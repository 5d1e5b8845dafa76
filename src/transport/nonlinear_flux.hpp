#pragma once

#include <memory>
#include <optional>

#include "equations/field_program.hpp"
#include "support/row_math.hpp"

namespace aprelax {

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

}  // namespace aprelax
