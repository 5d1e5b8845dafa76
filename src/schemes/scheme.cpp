#include "schemes/scheme.hpp"

#include "schemes/ap1.hpp"

namespace aprelax {

const std::vector<SchemeKind>& scheme_kinds() {
  static const std::vector<SchemeKind> kinds{
      {.name = "ap1", .default_cfl = 0.9, .largest_cfl = 1, .reach = 1, .make = make_ap1},
  };
  return kinds;
}

}  // namespace aprelax
