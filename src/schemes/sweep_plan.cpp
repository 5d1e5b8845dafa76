// A graded mesh in time for the initial layer (Bakhvalov 1969). In a layer of rate r, sweeps of
// length (theta / r) exp(r t / order) each add the same error, and together leave one of
// theta^order size / r. theta makes that a multiple of dt^order. Where the end of the layer
// depends on its path, no error dies, and each sweep is the share theta of the time so far.
#include "schemes/sweep_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace aprelax {
namespace {

/// The first steps are cut into at least so many sweeps, which gives a start of third order.
constexpr std::array kFirstParts{8, 7, 6, 5, 4, 4, 3, 3, 3, 3, 2, 2, 2, 2, 2, 2};
/// Those take this many more sweeps than steps, with the ones that build up the history.
constexpr Index kPlainStart = 62;
/// The first sweep is of first order, and too short for that to matter. A thinner layer may shorten
/// it further, but not to where its powers underflow.
constexpr double kFirstLength = 0x1p-23;
constexpr double kShortestFirstLength = 1e-30;
/// A plan that passes its budget is tried again with sweeps that are longer by these factors.
constexpr std::array kStretches{1.0, 1.25, 1.6, 2.0, 3.0, 5.0, double{INFINITY}};
/// Above second order, sweeps that keep growing by this factor would be unstable.
constexpr double kFastGrowth = 1.4;

/// A jump follows the path as closely as ap3 needs, and a step of first order less so.
constexpr double kJumpTolerance = 1e-8;
constexpr double kFirstOrderTolerance = 1e-5;
/// A scheme of first order follows the path for at most this share of the solution's time scale.
/// Its steps then resolve what is left.
constexpr double kFollowedShare = 1.0 / 16;

/// BDF4 amplifies an undamped oscillation by about (omega dt)^6 / 3 a step, until omega dt passes
/// 4.7. BDF2 never does.
int stable_order(int order, double dt, const InitialLayer& layer, Index steps) {
  constexpr double kStableAgain = 5;
  constexpr double kHarmlessGrowth = 0.1;
  const double growth = std::pow(layer.oscillation.max * dt, 6) / 3 * static_cast<double>(steps);
  return layer.oscillation.min * dt < kStableAgain && growth > kHarmlessGrowth ? std::min(order, 2)
                                                                               : order;
}

class Grading {
 public:
  Grading(int order, bool has_history, double dt, const InitialLayer& layer, Index steps,
          double stretch)
      : order_(order),
        has_history_(has_history),
        stretch_(has_history ? stretch : kOneStepStretch * stretch),
        care_(layer.care),
        slowest_(layer.slowest_rate * dt),
        fastest_(layer.fastest_rate * dt),
        effect_(layer.size * dt / layer.time_scale),
        error_(std::max(std::pow(dt / layer.time_scale, order), kRoundOff)),
        budget_(kPlannedBudget *
                std::min(layer.budget * static_cast<double>(steps), layer.time_scale / dt)),
        lead_(kVisibleShare * error_ * layer.time_scale / dt),
        path_{std::max(kFirstMoveTimes * layer.path.min / dt, lead_), layer.path.max / dt} {
    const double folds = 1 + std::log(std::min(path_.max, layer.time_scale / dt) / path_.min);
    path_theta_ =
        stretch_ * std::min(kLargestTheta, std::max(kFewestFolds, folds) * dt / layer.time_scale);
    // One long step across a layer would spoil its fluxes, however little the layer itself does.
    must_be_followed_ = !has_history && effect_ > 0 && !(is_instant() && layer.ends_in_equilibrium);
  }

  /// Relaxing the data for this long, without transport, leaves no trace.
  [[nodiscard]] double lead() const { return lead_; }

  /// Returns whether the layer is over at once, and leaves no trace that the scheme could see.
  [[nodiscard]] bool is_instant() const {
    return std::isinf(slowest_) || (effect_ > 0 && slowest_ > kInstantRate && !matters(slowest_));
  }

  /// Returns the longest sweep at time t.
  [[nodiscard]] double longest(double t) const {
    const bool is_on_path = std::max(t, lead_) < path_.max;
    return std::min(longest_in_layer(t),
                    is_on_path ? path_theta_ * std::max(t, path_.min) : HUGE_VAL);
  }

  /// Returns the longest first sweep, whose error is of second order.
  [[nodiscard]] double first() const {
    return std::min(
        is_graded() ? std::pow(theta(fastest_), order_ / 2.0) / fastest_ / 4 : HUGE_VAL,
        lead_ < path_.max ? std::pow(path_theta_, order_ / 2.0) * path_.min / 4 : HUGE_VAL);
  }

 private:
  /// This is for the rate that asks most at time t.
  [[nodiscard]] double longest_in_layer(double t) const {
    if (!is_graded()) return INFINITY;
    const double rate = t * fastest_ > order_ - 1 ? std::max((order_ - 1) / t, slowest_) : fastest_;
    const double shortest = theta(rate) / rate;
    const double graded = shortest * std::exp(std::min(rate * t / order_, kLargestExponent));
    if (!has_history_ || t * slowest_ > kLifeOfErrors) return graded;
    return std::min(graded, std::max(shortest, kLargestTheta * t));
  }

  /// A one-step scheme makes smaller errors, so its sweeps may be this many times as long.
  static constexpr double kOneStepStretch = 1.5;
  /// No error below this can show in double precision.
  static constexpr double kRoundOff = 1e-17;
  /// A layer matters if its effect is at least this share of the scheme's own error.
  static constexpr double kVisibleShare = 1e-2;
  /// A layer with this rate is over well within the first of kFirstParts.
  static constexpr double kInstantRate = 1e3;
  /// The errors made in the layer die more slowly than it does, and longer sweeps would spread
  /// them. After this many decay times they are round-off.
  static constexpr double kLifeOfErrors = 40;
  static constexpr double kLargestExponent = 100;
  /// Sweeps of more than this share of a decay time do not resolve the layer.
  static constexpr double kLargestTheta = 0.15;
  /// With these factors on theta, the layer's error is about that of the rest of the solution.
  static constexpr double kSecondOrderTheta = 0.2;
  static constexpr double kFourthOrderTheta = 1.2;
  /// The estimate below counts too few sweeps, since each step must end on one. So only these
  /// shares of the budget are planned for, and spent on one rate.
  static constexpr double kPlannedBudget = 0.7;
  static constexpr double kBudgetPerRate = 0.8;

  /// A path's fastest process takes at least this many times as long as its first visible move.
  static constexpr double kFirstMoveTimes = 3;
  /// A path gets about as many sweeps as the run has steps, but fewer if its times span less than
  /// this many factors of e.
  static constexpr double kFewestFolds = 8;

  [[nodiscard]] bool matters(double rate) const { return effect_ > kVisibleShare * error_ * rate; }
  [[nodiscard]] bool is_graded() const {
    return stretch_ < INFINITY && fastest_ > 0 && std::isfinite(fastest_) &&
           (matters(slowest_) || must_be_followed_);
  }
  [[nodiscard]] double theta(double rate) const {
    const double accurate = care_ * (order_ > 2 ? kFourthOrderTheta : kSecondOrderTheta) *
                            std::pow(error_ * rate / effect_, 1 / order_);
    // Starting from sweeps of 1 / y adds order / rate (y - 1 - log y) of them.
    const double allowed = kBudgetPerRate * budget_ * rate / order_;
    const double affordable = rate / (1 + allowed + std::log(1 + allowed + std::sqrt(2 * allowed)));
    return stretch_ * std::min(kLargestTheta, std::max(accurate, affordable));
  }

  double order_;
  bool has_history_;
  double stretch_;
  double care_;
  double slowest_;
  double fastest_;
  /// Divided by a rate, this is what the layer does to the conserved fields.
  double effect_;
  double error_;
  /// Grading may add this many sweeps.
  double budget_;
  double lead_;
  Extrema path_;
  double path_theta_;
  bool must_be_followed_ = false;
};

}  // namespace

SweepPlan::SweepPlan(int order, bool has_history, double dt, const InitialLayer& layer, Range steps)
    : order_(stable_order(order, dt, layer, steps.end)),
      has_history_(has_history),
      first_step_(steps.begin) {
  const bool has_path = layer.path.max > 0;
  if (order == 1) {
    if (has_path && dt > 0)
      followed_steps_ =
          std::llround(std::ceil(std::min(layer.path.max, kFollowedShare * layer.time_scale) / dt));
    return;
  }
  // Coarse meshes, and rates that differ widely, ask for more than the budget.
  const double most = ((has_path ? 2 : 1) + layer.budget) *
                      static_cast<double>(steps.size() + (has_history ? kPlainStart : 0));
  for (const double stretch : kStretches) {
    // A step of a one-step scheme must not hold all of a layer.
    if (!has_history && std::isinf(stretch)) return;
    cut_steps(dt, layer, steps, stretch);
    if (static_cast<double>(sweeps_before(steps.end)) <= most) return;
  }
}

void SweepPlan::cut_steps(double dt, const InitialLayer& layer, Range steps, double stretch) {
  // Doubling is of second order only, so it ends at this share of the layer's own sweeps. After
  // that a sweep may be this share of the time so far.
  constexpr double kEndOfDoubling = 0.125;
  constexpr double kSteadyGrowth = 0.25;
  // Sweeps grow a little rather than leave this share of one over at the end of a step.
  constexpr double kSpareSweep = 0.25;
  const Grading grading(order_, has_history_, dt, layer, steps.end, stretch);
  sweeps_.clear();
  starts_ = {0};
  if (steps.begin == 0 && (grading.is_instant() || layer.path.max > 0)) sweeps_.push_back({0, 1});
  if (!layer.ends_in_equilibrium) jump_ = grading.lead();
  const auto start = static_cast<double>(steps.begin);
  const double first = std::clamp(grading.first(), kShortestFirstLength, kFirstLength);
  for (Index step = 0; step < steps.size(); ++step) {
    const double most =
        has_history_ && step < std::ssize(kFirstParts) ? 1.0 / kFirstParts[step] : 1;
    if (step > 0 && most == 1 && grading.longest(start + static_cast<double>(step)) >= 1) break;
    for (double done = 0; done < 1;) {
      const double age = static_cast<double>(step) + done;
      const double graded = grading.longest(start + age);
      const double growing =
          !has_history_
              ? 1
              : std::max({first, std::min(age, kEndOfDoubling * graded), kSteadyGrowth * age});
      const double parts =
          std::max(1.0, std::ceil((1 - done) / std::min({most, graded, growing}) - kSpareSweep));
      add((1 - done) / parts);
      sweeps_.back().start = start + age;
      done = parts == 1 ? 1 : done + sweeps_.back().length;
    }
    starts_.push_back(std::ssize(sweeps_));
  }
}

void SweepPlan::add(double length) {
  const Index count = std::ssize(sweeps_);
  if (count == 0 || sweeps_.back().length == 0) return sweeps_.push_back({length, 1});
  const Sweep last = sweeps_.back();
  const bool keeps_growing = last.order > 1 && length > kFastGrowth * last.length &&
                             last.length > kFastGrowth * sweeps_[count - 2].length;
  sweeps_.push_back({length, keeps_growing ? 2 : std::min(last.order + 1, order_)});
}

double SweepPlan::path_tolerance(Index sweep) const {
  return length_of(sweep) == 0     ? kJumpTolerance
         : sweep < followed_steps_ ? kFirstOrderTolerance
                                   : 0;
}

Index SweepPlan::sweeps_before(Index step) const {
  const Index listed = std::min(step - first_step_, std::ssize(starts_) - 1);
  return starts_[listed] + step - first_step_ - listed;
}

Index SweepPlan::step_of(Index sweep) const {
  return first_step_ + (std::ranges::upper_bound(starts_, sweep) - starts_.begin()) +
         std::max<Index>(0, sweep - starts_.back());
}

}  // namespace aprelax
