#include "schemes/scheme.hpp"

#include "schemes/ap1.hpp"
#include "schemes/comparison.hpp"
#include "schemes/imex_bdf.hpp"

namespace aprelax {

Index SchemeKind::sweeps_before(Index step) const {
  Index sweeps = step;
  for (Index k = 0; k < std::min(step, std::ssize(start_sweeps)); ++k)
    sweeps += start_sweeps[k] - 1;
  return sweeps;
}

Index SchemeKind::step_of(Index sweep) const {
  Index step = 0;
  while (step < std::ssize(start_sweeps) && sweeps_before(step + 1) <= sweep) ++step;
  return step + 1 + (step < std::ssize(start_sweeps) ? 0 : sweep - sweeps_before(step));
}

const std::vector<SchemeKind>& scheme_kinds() {
  static const std::vector<SchemeKind> kinds{
      {.name = "ap1", .make = make_ap1},
      {.name = "ap2",
       .default_cfl = 0.3,
       .largest_cfl = 0.5,
       .reach = 2,
       .state_copies = 3,
       .tile_copies = 4,
       .start_sweeps = kStartSweeps,
       .cost = 16,
       .uses_beta = false,
       .make = make_ap2},
      {.name = "ap3",
       .default_cfl = 0.2,
       .largest_cfl = 0.3,
       .reach = 4,
       .state_copies = 7,
       .tile_copies = 9,
       .start_sweeps = kStartSweeps,
       .cost = 32,
       .uses_beta = false,
       .make = make_ap3},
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
      // Other integrators are stable at other steps.
      {.name = "ts",
       .default_cfl = 1.2,
       .largest_cfl = 1e6,
       .reach = 3,
       .state_copies = 2,
       .cost = 2048,
       .uses_beta = false},
  };
  return kinds;
}

}  // namespace aprelax
