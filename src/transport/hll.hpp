#pragma once

#include "equations/transport.hpp"
#include "transport/nonlinear_flux.hpp"

namespace aprelax {

/// Returns the transport of fields by a nonlinear flux. If they `may_vanish`, cells that are all
/// but empty are emptied.
std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          SparseMatrix mirror, bool may_vanish);

}  // namespace aprelax
