#pragma once

#include "transport/nonlinear_flux.hpp"

namespace aprelax {

/// Describes the waves of J = dF/dU by formulas of the fields, without any eigenvector.
struct Waves {
  using Id = Expressions::Id;

  /// These two bound all speeds.
  Expressions::Ids bounds;
  /// The speeds between the outer two have this mean, and lie within the `spread` of it. It is
  /// unset if a jump is not to be split into waves, and so is all that follows.
  Id middle = Expressions::kNone;
  Id spread = Expressions::kNone;
  /// These are the entries of J - middle that are not 0.
  std::map<std::pair<int, int>, Id> offsets{};
  /// The outer speeds lie this far below the middle and above it.
  Id slow_gap = Expressions::kNone;
  Id fast_gap = Expressions::kNone;
  /// The middle speeds all lie midway between the outer two, as the contacts of a gas do.
  bool is_symmetric = false;
  /// There are three waves, and each of them changes this field.
  std::optional<int> telltale{};
  /// These are the reciprocal denominators of Lagrange's polynomials for the two outer waves. They
  /// fade to 0 where the speeds meet.
  Id slow_weight = Expressions::kNone;
  Id fast_weight = Expressions::kNone;

  [[nodiscard]] bool are_known() const { return middle != Expressions::kNone; }
};

/// They are left unknown where J is large and dense, unless they are wanted `at_any_cost`.
Waves find_waves(const NonlinearFlux& flux, bool at_any_cost = false);

}  // namespace aprelax
