#include "schemes/sweep_plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>

// Times and lengths are in units of dt.
namespace aprelax {
namespace {

/// Into how many sweeps the first steps are cut, at least.
constexpr std::array kFirstParts{8, 7, 6, 5, 4, 4, 3, 3, 3, 3, 2, 2, 2, 2, 2, 2};
/// The first sweep is of first order, and too short for that to matter.
constexpr double kFirstLength = 0x1p-23;

/// Sweeps of theta / r exp(r t / order) leave an error of theta^order size / r in a layer of rate
/// r, as on a Bakhvalov mesh. theta makes that a multiple of dt^order.
class Grading {
 public:
  Grading(int order, double dt, const InitialLayer& layer, Index steps, double thrift)
      : order_(order),
        thrift_(thrift),
        slowest_(layer.slowest_rate * dt),
        fastest_(layer.fastest_rate * dt),
        effect_(layer.size * dt / layer.time_scale),
        error_(std::max(std::pow(dt / layer.time_scale, order), kRoundOff)),
        budget_(0.7 * std::min(layer.budget * static_cast<double>(steps), layer.time_scale / dt)) {}

  /// The layer is over at once, and leaves no trace that the scheme could see.
  [[nodiscard]] bool is_instant() const {
    return std::isinf(slowest_) || (effect_ > 0 && slowest_ > 1e3 && !matters(slowest_));
  }

  /// The longest sweep at time t, for the rate that asks most there.
  [[nodiscard]] double longest(double t) const {
    if (!is_graded()) return INFINITY;
    const double rate = t * fastest_ > order_ - 1 ? std::max((order_ - 1) / t, slowest_) : fastest_;
    const double shortest = theta(rate) / rate;
    const double graded = shortest * std::exp(std::min(rate * t / order_, 100.0));
    // The errors made in the layer die more slowly than it does, and longer sweeps would spread
    // them.
    return t * slowest_ > 40 ? graded : std::min(graded, std::max(shortest, 0.15 * t));
  }

  /// The longest first sweep, whose error is of second order.
  [[nodiscard]] double first() const {
    return is_graded() ? std::pow(theta(fastest_), order_ / 2.0) / fastest_ / 4 : INFINITY;
  }

 private:
  static constexpr double kRoundOff = 1e-17;

  [[nodiscard]] bool matters(double rate) const { return effect_ > 1e-2 * error_ * rate; }
  [[nodiscard]] bool is_graded() const {
    return thrift_ < INFINITY && fastest_ > 0 && std::isfinite(fastest_) && matters(slowest_);
  }
  [[nodiscard]] double theta(double rate) const {
    const double accurate =
        (order_ > 2 ? 1.2 : 0.2) * std::pow(error_ * rate / effect_, 1 / order_);
    // Starting from sweeps of 1 / y adds order / rate (y - 1 - log y) of them.
    const double allowed = 0.8 * budget_ * rate / order_;
    const double affordable = rate / (1 + allowed + std::log(1 + allowed + std::sqrt(2 * allowed)));
    return thrift_ * std::min(0.15, std::max(accurate, affordable));
  }

  double order_;
  double thrift_;
  double slowest_;
  double fastest_;
  /// Divided by a rate, what the layer does to the conserved fields.
  double effect_;
  double error_;
  /// The sweeps that grading may add.
  double budget_;
};

}  // namespace

SweepPlan::SweepPlan(int order, double dt, const InitialLayer& layer, Range steps)
    : order_(order), first_step_(steps.begin) {
  // Coarse meshes, and rates that differ widely, ask for more than the budget.
  constexpr Index kPlainStart = 62;
  const double most = (1 + layer.budget) * static_cast<double>(steps.size() + kPlainStart);
  for (const double thrift : {1.0, 1.25, 1.6, 2.0, 3.0, 5.0, double{INFINITY}}) {
    cut_steps(dt, layer, steps, thrift);
    if (static_cast<double>(sweeps_before(steps.end)) <= most) return;
  }
}

void SweepPlan::cut_steps(double dt, const InitialLayer& layer, Range steps, double thrift) {
  const Grading grading(order_, dt, layer, steps.end, thrift);
  sweeps_.clear();
  starts_ = {0};
  if (steps.begin == 0 && grading.is_instant()) sweeps_.push_back({0, 1});
  const auto start = static_cast<double>(steps.begin);
  const double first = std::clamp(grading.first(), 1e-30, kFirstLength);
  for (Index step = 0; step < steps.size(); ++step) {
    const double most = step < std::ssize(kFirstParts) ? 1.0 / kFirstParts[step] : 1;
    if (most == 1 && grading.longest(start + static_cast<double>(step)) >= 1) break;
    for (double done = 0; done < 1;) {
      const double age = static_cast<double>(step) + done;
      const double graded = grading.longest(start + age);
      // Doubling is of second order only, so it ends well short of the layer's own sweeps.
      const double growing = std::max({first, std::min(age, graded / 8), age / 4});
      const double parts =
          std::max(1.0, std::ceil((1 - done) / std::min({most, graded, growing}) - 0.25));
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
  // Above second order, sweeps that keep doubling would be unstable.
  constexpr double kFastGrowth = 1.4;
  const Sweep last = sweeps_.back();
  const bool keeps_growing = last.order > 1 && length > kFastGrowth * last.length &&
                             last.length > kFastGrowth * sweeps_[count - 2].length;
  sweeps_.push_back({length, keeps_growing ? 2 : std::min(last.order + 1, order_)});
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
