// The step follows the CFL condition (Courant, Friedrichs and Lewy 1928), and changes only between
// epochs. An epoch is twice as long as the last while the largest speed holds, so a smooth run
// needs few reductions. A step that fails is taken again, shorter, and no earlier one is revoked.
#include "simulation/pace.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace aprelax {
namespace {

/// An epoch is doubled if the speed has changed by less than the first share, and halved if by more
/// than the second. A shock that crosses cells makes it waver by about the first.
constexpr double kSteadySpeed = 0.025;
constexpr double kChangingSpeed = 0.05;
/// An epoch lasts at most while a wave crosses this fraction of the mesh, within these bounds.
constexpr Index kEpochsPerCrossing = 32;
constexpr Range kLongestEpoch{16, 4096};
/// A step is at most this many times as long as the last, which BDF4 bears once in four steps.
constexpr double kMostStepGrowth = 1.25;
/// A multistep scheme keeps its step while that is within this share of what the waves ask. So
/// does a run to a steady state, which each change of the step would stir up.
constexpr double kKeptStep = 0.07;
/// Sources, inflow and relaxation act on a state without waves too. So the step is made for at
/// least this share of the pilot's mean speed.
constexpr double kLeastSpeedShare = 0.125;
/// A step that a wave has ended is cut to at least the first share, and any other to the second.
constexpr double kLeastCut = 0.9;
constexpr double kBlindCut = 0.5;
/// A failure that a step of this share of the waves' own does not avoid is the solution's.
constexpr double kLeastUsefulStep = 1.0 / 64;
/// The speeds are taken to blow up once the step is this share of its mean so far.
constexpr double kCollapsedStep = 1e-6;
/// A number of steps that rounding has pushed past a whole one by this much counts as that one.
constexpr double kWholeStepRounding = 1e-9;

}  // namespace

Pace::Pace(const Setup& setup) : setup_(setup), clock_(setup.clock()) {
  if (!setup.follows_solution()) return;
  // The waves of a Riemann problem are not yet in its data, but the pilot run has seen them.
  dt_ = wanted_ = step_for(setup.largest_speed());
  epoch_ = shortest_epoch();
  begin_epoch(clock_.first);
}

double Pace::step_for(double speed) const {
  const bool is_driven = setup_.problem.forcing.drives() || setup_.model->has_relaxation();
  return 1 / setup_.steps_per_time(
                 std::max(speed, is_driven ? kLeastSpeedShare * setup_.derived.mean_speed : 0));
}

double Pace::shortest_step(Index step) const {
  return kCollapsedStep * (clock_.time(step) - setup_.problem.start_time) /
         static_cast<double>(step + 1);
}

Index Pace::shortest_epoch() const { return setup_.problem.scheme.has_history ? kLongestSpan : 1; }

Index Pace::expected_steps() const {
  const double rest = setup_.problem.final_time - clock_.end;
  return clock_.steps +
         (rest > 0 ? std::llround(std::min(std::ceil(rest / dt_), static_cast<double>(kMostSteps)))
                   : 0);
}

void Pace::begin_epoch(Index step) {
  Clock next{.end = setup_.problem.final_time, .start = clock_.time(step), .first = step};
  for (Index back = 0; back < std::min(std::ssize(next.earlier), step); ++back)
    next.earlier.at(back) = clock_.dt_before(step - back);
  // The last epoch is long enough to end at the final time with hardly any change of the step.
  const double left = std::max(1.0, std::ceil((next.end - next.start) / dt_ - kWholeStepRounding));
  const double steps =
      left < static_cast<double>(2 * epoch_) + 1 ? left : static_cast<double>(epoch_);
  if (steps < left) next.end = next.start + steps * dt_;
  next.steps = step + static_cast<Index>(steps);
  clock_ = next;
}

void Pace::go_on(double speed) {
  const double wanted = std::min(step_for(speed), setup_.problem.duration());
  const double change = std::abs(std::exchange(wanted_, wanted) / wanted - 1);
  const Index longest =
      std::clamp(setup_.grid().cells / kEpochsPerCrossing, kLongestEpoch.begin, kLongestEpoch.end);
  if (change < kSteadySpeed) epoch_ = std::min(2 * epoch_, longest);
  if (change > kChangingSpeed) epoch_ = std::max(epoch_ / 2, shortest_epoch());
  if (wanted > kMostStepGrowth * dt_) epoch_ = shortest_epoch();
  const bool keeps_step = setup_.problem.scheme.has_history || setup_.problem.steady_tolerance;
  if (!keeps_step || std::abs(wanted / dt_ - 1) > kKeptStep)
    dt_ = std::max(std::min(wanted, kMostStepGrowth * dt_), shortest_step(clock_.steps));
  begin_epoch(clock_.steps);
}

bool Pace::shorten(Index step, std::optional<double> speed) {
  const bool is_repeated = std::exchange(last_failure_, step) == step;
  // The speed has six digits, so the cut is rounded, lest it depend on the units.
  constexpr int kCutDigits = 2;
  if (speed) wanted_ = rounded(step_for(*speed) / clock_.dt(), kCutDigits) * clock_.dt();
  dt_ = std::min(wanted_, (speed && !is_repeated ? kLeastCut : kBlindCut) * clock_.dt());
  if (!(dt_ > shortest_step(step)) || (!speed && dt_ < kLeastUsefulStep * wanted_)) return false;
  epoch_ = shortest_epoch();
  begin_epoch(step);
  return true;
}

void Pace::save(Notes& notes) const {
  if (!setup_.follows_solution()) return;
  const auto& [end, steps, start, first, earlier] = clock_;
  notes.set_numbers("epoch", {start, end, wanted_, dt_, earlier[0], earlier[1], earlier[2]});
  notes.set_numbers("epoch_steps",
                    {static_cast<double>(first), static_cast<double>(steps),
                     static_cast<double>(epoch_), static_cast<double>(last_failure_)});
}

void Pace::restore(const Notes& notes) {
  if (!setup_.follows_solution()) return;
  const std::vector<double> times = notes.numbers("epoch");
  const std::vector<double> steps = notes.numbers("epoch_steps");
  clock_ = {times.at(1),
            std::llround(steps.at(1)),
            times[0],
            std::llround(steps[0]),
            {times.at(4), times.at(5), times.at(6)}};
  wanted_ = times[2];
  dt_ = times[3];
  epoch_ = std::llround(steps.at(2));
  last_failure_ = std::llround(steps.at(3));
}

}  // namespace aprelax
