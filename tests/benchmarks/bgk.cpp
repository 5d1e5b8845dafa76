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
  const std::string space = gas + "64 -bgk_dimensions 3 ";
  const std::string shakhov = space + "-bgk_prandtl 2/3 ";
  hold_contest({stepping("unit", "-problem broadwell_smooth", 16, 29),
                stepping("ap1_64", gas + "64", 16, 23), stepping("ap1_256", gas + "256", 16, 21),
                stepping("ap1_1024", gas + "1024", 14, 19),
                stepping("ap2_64", gas + "64 -scheme ap2", 14, 20),
                stepping("ap3_64", gas + "64 -scheme ap3", 14, 19),
                stepping("ap1_space", space, 15, 22), stepping("ap1_shakhov", shakhov, 15, 22),
                stepping("ap2_space", space + "-scheme ap2", 13, 19),
                stepping("ap2_shakhov", shakhov + "-scheme ap2", 13, 19),
                stepping("ap2_half_range", space + "-scheme ap2 -bgk_grid half_range", 13, 18),
                stepping("ap2_sliding", space + "-scheme ap2 -initial_w 0", 13, 18)},
               rounds);
}

}  // namespace aprelax::test
