#pragma once

#include "equations/model.hpp"
#include "transport/nonlinear_flux.hpp"

namespace aprelax {

/// Holds transport with coefficients or products, as formulas of W: the fields, and then the
/// coefficients.
struct BalancedSystem {
  std::shared_ptr<const NonlinearFlux> flux;
  Expressions::Ids positives;

  /// Each of those is a sum of multiples of the fields.
  bool are_sums = true;

  /// These are the weights of the first positive quantity that is a sum of the fields, such as a
  /// depth. It is the medium that a coefficient may displace. There may be none.
  std::vector<double> medium;
  std::vector<Carried> carried;

  /// These give the coefficients in the same graph, where x follows the fields.
  Expressions::Ids coefficients;
};

/// Returns the transport that keeps steady states. `of_x` is the same flux as formulas of the
/// fields and x.
std::shared_ptr<const Transport> make_balanced(const BalancedSystem& system,
                                               std::shared_ptr<const NonlinearFlux> of_x,
                                               SparseMatrix mirror, bool may_vanish);

}  // namespace aprelax
