#include <algorithm>
#include <bit>

#include "support/stopwatch.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax {
namespace {

/// A pause costs a global reduction, but a signal waits for the next one. So pauses come after
/// about this many updates of ap1, which take a tenth of a second. A user's model may be slower.
constexpr Index kUpdatesPerPause = Index{1} << 28;
constexpr Index kUsersModelCost = 4;

Index steps_between_pauses(const Simulation& simulation) {
  const Problem& problem = simulation.setup().problem;
  const Index block = simulation.blocking().steps;
  const Index cost = problem.scheme.cost * (problem.model.is_users_own ? kUsersModelCost : 1);
  const Index work = cost * block * simulation.partition().largest_share();
  return block * static_cast<Index>(std::bit_ceil<std::uint64_t>(kUpdatesPerPause / work));
}

}  // namespace

double march(Simulation& simulation, const std::function<Index()>& target, StabilityWatch& watch,
             const std::function<void()>& on_pause) {
  const Index look_interval = StabilityWatch::interval(simulation.setup());
  const Index pause_interval = steps_between_pauses(simulation);
  double seconds = 0;
  do {
    const Stopwatch stopwatch;
    const Index now = simulation.step();
    const Index next_look = round_up(now + 1, look_interval);
    const Index end =
        std::min({target(), next_look, now + pause_interval, simulation.setup().last_step()});
    simulation.advance_on_clock(std::max<Index>(end - now, 1));
    if (simulation.step() == next_look || simulation.is_finished()) watch.look(simulation);
    seconds += stopwatch.seconds();
    // A checkpoint must come before the results of its step.
    if (simulation.step() > now) on_pause();
  } while (simulation.step() < target() && !simulation.is_finished());
  return seconds;
}

}  // namespace aprelax
