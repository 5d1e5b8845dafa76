#include "schemes/scheme.hpp"

#include "schemes/ap1.hpp"
#include "schemes/comparison.hpp"

namespace aprelax {

const std::vector<SchemeKind>& scheme_kinds() {
  static const std::vector<SchemeKind> kinds{
      {.name = "ap1", .make = make_ap1},
      // Monotone while 3/2 of the CFL number plus beta dt / eps is at most 1.
      {.name = "explicit",
       .default_cfl = 0.4,
       .largest_cfl = 0.5,
       .reach = 2,
       .tile_copies = 2,
       .cost = 4,
       .stiffness = Stiffness::resolved,
       .make = make_explicit},
      {.name = "limit",
       .tile_copies = 2,
       .cost = 4,
       .stiffness = Stiffness::ignored,
       .uses_beta = false,
       .make = make_limit},
  };
  return kinds;
}

}  // namespace aprelax
