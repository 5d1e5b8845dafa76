#include "simulation/march.hpp"

#include <algorithm>
#include <bit>

namespace aprelax {
namespace {

/// Whole blocks worth about 2^28 cell updates per rank: a pause costs a global reduction.
Index steps_between_pauses(const Simulation& simulation) {
  const Index block = simulation.blocking().steps;
  const Index updates = block * simulation.partition().largest_share();
  return block * static_cast<Index>(std::bit_ceil<std::uint64_t>((Index{1} << 28) / updates));
}

}  // namespace

void march(Simulation& simulation, Index target, StabilityWatch& watch,
           const std::function<void()>& on_pause) {
  const Index look_interval = StabilityWatch::interval(simulation.setup());
  const Index pause_interval = steps_between_pauses(simulation);
  while (simulation.step() < target) {
    const Index now = simulation.step();
    const Index next_look =
        std::min(round_up(now + 1, look_interval), simulation.setup().last_step());
    simulation.advance(std::min({target, next_look, now + pause_interval}) - now);
    if (simulation.step() == next_look) watch.look(simulation);
    on_pause();
  }
}

}  // namespace aprelax
