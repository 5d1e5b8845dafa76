#pragma once

#include <functional>
#include <optional>

#include "equations/forcing.hpp"
#include "equations/model.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

/// The ends of the domain as a rank sees them: in cells from its first, and none if periodic.
struct DomainEnds {
  Range cells;
  DomainEnd left;
  DomainEnd right;
};

/// For a domain of these cells. `initial` gives the characteristic variables that one starts with.
std::optional<DomainEnds> domain_ends(const ModelPtr& model, const Forcing& forcing,
                                      Boundaries boundaries, Range cells,
                                      const std::function<void(Index cell, Rows out)>& initial);

}  // namespace aprelax
