#include "run/snapshots.hpp"

#include <algorithm>
#include <cmath>

#include "problem/limits.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Equal but for rounding, as 3 x 0.1 and 0.3 are.
bool same_time(double a, double b) { return std::abs(a - b) <= 1e-15 * std::abs(b); }

Snapshot locate(const Clock& clock, double time) {
  const double steps = (time - clock.start) / clock.dt();
  const Index nearest = std::llround(steps);
  if (same_time(time, clock.time(nearest))) return {time, nearest, 0};
  const Index before = clock.time(nearest) < time ? nearest : nearest - 1;
  return {time, before, time - clock.time(before)};
}

}  // namespace

std::vector<Snapshot> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted) {
  const Clock& clock = setup.clock;
  const double end = clock.time(setup.last_step());
  const double skipped = wanted.interval ? std::floor(clock.start / *wanted.interval) : 0;
  const double multiples = wanted.interval ? std::floor(end / *wanted.interval) - skipped : 0;
  if (const double count = multiples + static_cast<double>(wanted.times.size());
      !(count <= kMostSnapshots)) {
    refuse("-output_interval and -output_times ask for ", count, " snapshots; the limit is ",
           kMostSnapshots);
  }

  std::vector<double> times = wanted.times;
  for (const double time : times) {
    if (time < clock.start || (time > clock.end && !same_time(time, clock.end))) {
      refuse("-output_times: ", time, " is outside the run, which goes from ", clock.start, " to ",
             clock.end, "; see -ts_max_time");
    }
  }
  std::sort(times.begin(), times.end());
  const auto listed = std::ssize(times);
  for (Index k = 1; k <= static_cast<Index>(multiples); ++k) {
    // A listed time wins over a multiple that rounds differently.
    const double time = (skipped + static_cast<double>(k)) * wanted.interval.value_or(0);
    const auto near = std::lower_bound(times.begin(), times.begin() + listed, time * (1 - 1e-15));
    if (near == times.begin() + listed || !same_time(*near, time)) times.push_back(time);
  }
  std::sort(times.begin(), times.end());

  std::vector<Snapshot> plan{{clock.start, 0, 0}};
  for (const double time : times) {
    if (time > clock.start && time < end && !same_time(time, end) &&
        !same_time(time, plan.back().time)) {
      plan.push_back(locate(clock, time));
    }
  }
  if (setup.last_step() > 0) plan.push_back({end, setup.last_step(), 0});
  return plan;
}

}  // namespace aprelax
