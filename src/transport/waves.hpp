#pragma once

#include "transport/nonlinear_flux.hpp"

namespace aprelax {

/// Describes the waves of J = dF/dU by formulas of the fields, without any eigenvector.
struct Waves {
  using Id = Expressions::Id;

  /// These two bound all speeds.
  Expressions::Ids bounds;
  /// It holds the entries of J that are not 0. Without any, a jump is not split into waves, and
  /// the members below are unset.
  std::map<std::pair<int, int>, Id> jacobian{};
  Id slowest = Expressions::kNone;
  Id fastest = Expressions::kNone;
  /// The other speeds have this mean, and lie within the `spread` of it.
  Id middle = Expressions::kNone;
  Id spread = Expressions::kNone;
  /// All of them lie midway between the outer two, as the contacts of a gas do.
  bool is_symmetric = false;
  /// These are the reciprocal denominators of Lagrange's polynomials for the two outer waves. They
  /// fade to 0 where the speeds meet.
  Id slow_weight = Expressions::kNone;
  Id fast_weight = Expressions::kNone;
};

Waves find_waves(const NonlinearFlux& flux);

}  // namespace aprelax
