#pragma once

#include <optional>

#include "equations/model.hpp"

namespace aprelax {

/// Holds the ends of the domain as a rank sees them, in cells from its own first.
struct DomainEnds {
  Range cells;
  DomainEnd left;
  DomainEnd right;
};

/// A periodic domain has no ends. `initial` writes the variables that a cell starts with. The model
/// must outlive the result.
std::optional<DomainEnds> domain_ends(const Model& model, const Forcing& forcing,
                                      Boundaries boundaries, Range cells,
                                      const std::function<void(Index cell, Rows out)>& initial);

}  // namespace aprelax
