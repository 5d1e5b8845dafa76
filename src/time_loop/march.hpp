#pragma once

#include <functional>

#include "simulation/simulation.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax {

/// Advances to step `target`, pausing now and then for the watch and for `on_pause`.
/// All ranks must call it. It returns the seconds spent outside `on_pause`.
double march(Simulation& simulation, Index target, StabilityWatch& watch,
             const std::function<void()>& on_pause);

}  // namespace aprelax
