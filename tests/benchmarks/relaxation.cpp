// On one core: steps of ap1 that solve a stiff nonlinear network in each cell.
#include "contest.hpp"

namespace aprelax::test {
namespace {

/// Pairs of each species turn into pairs of the next, and back. In a dense network a third
/// body, which any species may be, takes part in every reaction.
std::string network(int species, bool is_dense) {
  std::vector<std::string> names;
  std::vector<std::string> bodies;
  std::string options = "-eps 1e-6 -ts_max_time 10";
  for (int k = 0; k < species; ++k) {
    names.push_back(concat("y", k));
    bodies.push_back(concat(k + 1, "*y", k));
    options += concat(" -flux_y", k, " ", 1 + k % 2, "*y", k, " -initial_y", k, " 1+sin(2*pi*x)/2",
                      " -define_r", k, " ", is_dense ? "M*" : "",
                      k + 1 < species ? concat("(y", k, "^2-y", k + 1, "^2)") : "0",
                      " -relaxation_y", k, " r", k, k > 0 ? concat("-r", k - 1) : "");
  }
  return concat(options, " -fields ", join(names, ","),
                is_dense ? " -define_M " + join(bodies, "+") : "");
}

}  // namespace

void relaxation_benchmark(const std::string& /*choice*/, int rounds) {
  std::vector contenders{stepping("unit", "-problem broadwell_smooth", 16, 29)};
  for (const int species : {3, 8, 20}) {
    contenders.push_back(stepping(concat("dense", species), network(species, true), 13, 20));
    contenders.push_back(stepping(concat("sparse", species), network(species, false), 13, 20));
  }
  hold_contest(contenders, rounds);
}

}  // namespace aprelax::test
