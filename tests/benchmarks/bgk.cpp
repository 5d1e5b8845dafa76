// The kinetic model beside Broadwell on one core or, if `choice` is "ranks", on all against one.
#include "contest.hpp"

namespace aprelax::test {

void bgk_benchmark(const std::string& choice, int rounds) {
  const std::string gas =
      "-model bgk -initial_rho '1 + sin(2*pi*x)/2' -initial_u 0 -initial_T 1 -ts_max_time 1 "
      "-bgk_velocities ";
  if (choice == "ranks") {
    const Communicator all = world();
    const Communicator first = all.first_ranks(1);
    return hold_contest({all.is_root() ? stepping("one", gas + "64", 16, 23, first)
                                       : Contender{"idle", [] { return 0.0; }},
                         stepping("all", gas + "64", 16, 23, all)},
                        rounds);
  }
  hold_contest({stepping("unit", "-problem broadwell_smooth", 16, 29),
                stepping("ap1_64", gas + "64", 16, 23), stepping("ap1_256", gas + "256", 16, 21),
                stepping("ap1_1024", gas + "1024", 14, 19),
                stepping("ap2_64", gas + "64 -scheme ap2", 14, 20),
                stepping("ap3_64", gas + "64 -scheme ap3", 14, 19)},
               rounds);
}

}  // namespace aprelax::test
