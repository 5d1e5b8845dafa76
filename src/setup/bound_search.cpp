// A fixed-point iteration for the speed bound. The solution depends on the bound, so each new one
// is tried again: bound <- margin x (the largest speed of the pilot run with the last bound).
#include <algorithm>
#include <cmath>

#include "setup/bounds.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// A coarse mesh rounds peaks off, and a first-order scheme overshoots. So a bound is raised if the
/// pilot comes within the first factor of it, and to the second times what was seen.
constexpr double kPilotDoubt = 1.02;
constexpr double kPilotMargin = 1.15;
/// A solution whose speeds pass the model's own by this factor means nothing.
constexpr double kHopelessExcess = 1.5;
/// The speeds and rates have short peaks, so they are looked at often.
constexpr Index kBoundLooks = 512;
/// A bound that has not settled after so many tries grows with the solution.
constexpr int kMostBoundTries = 8;
constexpr int kMostWaveTries = 6;
constexpr int kGuidingDigits = 2;
/// A second run at a larger eps sees something new if that eps is at least twice the true one, and
/// not below this share of the eps that the pilot's mesh resolves.
constexpr double kLeastResolvedShare = 0.01;

class BoundSearch final : public PilotWatcher {
 public:
  BoundSearch(const Setup& setup, const DataSample& sample, Index finest_level, bool of_speed,
              bool of_beta)
      : sample_(sample),
        finest_dx_(std::ldexp(setup.grid().dx(), -static_cast<int>(finest_level))),
        from_data_(setup.derived.speed_bound),
        of_speed_(of_speed),
        of_beta_(of_beta),
        with_source_(setup.forcing.uses_relaxation_term()) {
    looks = kBoundLooks;
  }

  void start(const Setup& setup) override {
    rate_ = slowness_ = speed_ = {};
    excess_speed_ = {};
    path_ = elapsed_ = 0;
    look(setup, sample_.all(), setup.problem.start_time);
    // Data that no bound serves get a warning of their own, and no higher bounds.
    is_hopeless_ = speed_.value == HUGE_VAL;
  }

  bool look(const Setup& setup, States fields, double time) override {
    if (of_beta_) rate_.include_rate(*setup.model, fields);
    if (of_beta_ && setup.problem.model.is_typed) slowness_.include_slowness(*setup.model, fields);
    Peak now;
    if (of_speed_) now.include_speed(*setup.model, *setup.bound(), with_source_, fields);
    if (now.value > speed_.value) speed_ = now;
    const double elapsed = time - setup.problem.start_time;
    if (elapsed > 0) path_ += now.value * (elapsed - std::exchange(elapsed_, elapsed));
    return !setup.model->has_linear_flux() ||
           speed_.value < kHopelessExcess * setup.largest_speed();
  }

  void notice(const Breakdown& breakdown) override {
    if (!excess_speed_) excess_speed_ = breakdown.excess_speed();
  }

  /// A mesh that resolves eps sees the states inside a shock, which are far from equilibrium.
  [[nodiscard]] std::optional<double> second_eps(const Setup& setup, double dx) const override {
    if (is_hopeless_ || !setup.forcing.uses_relaxation_term() || setup.forcing.local_eps ||
        setup.model->relaxation->is_linear)
      return {};
    const double resolved = 2 * setup.beta() / setup.largest_speed() * dx;
    const double stretched = std::min(setup.eps() / finest_dx_ * dx, resolved);
    if (!(stretched > std::max(2 * setup.eps(), kLeastResolvedShare * resolved))) return {};
    return stretched;
  }

  bool settle(Setup& setup) override {
    ++tries_;
    if (is_hopeless_) return true;
    if (of_speed_ && !(setup.model->has_linear_flux() ? settle_speed(setup) : settle_waves(setup)))
      return false;
    if (!of_beta_) return true;
    raise_beta(setup, rate_.value);
    leave_beta_if_unsuited(setup, std::isfinite(rate_.value) ? -slowness_.value : 0);
    return true;
  }

 private:
  void set_speed(Setup& setup, double speed) const {
    setup.derived.speed_bound = {
        rounded_bound(setup.problem, setup.bound()->for_speed(speed), from_data_.value),
        Origin::pilot};
    setup.install();
  }

  /// Where no bound serves dR/du / dR/dv, this settles for one on the speeds of the equilibrium.
  bool settle_speed(Setup& setup) {
    const SpeedBound& bound = *setup.bound();
    if (kPilotDoubt * speed_.value <= setup.largest_speed()) {
      if (with_source_ != setup.forcing.uses_relaxation_term()) {
        warn(setup, concat(bound.measured_symbols[1], ", as dR/dv falls to 0 on this solution; ",
                           bound.symbol, " bounds ", bound.measured_symbols[0], " only"));
      }
      return true;
    }
    if (tries_ < kMostBoundTries && std::isfinite(speed_.value)) {
      set_speed(setup, kPilotMargin * speed_.value);
      return false;
    }
    setup.derived.speed_bound = from_data_;
    setup.install();
    tries_ = 0;
    if (std::exchange(with_source_, false)) return false;
    warn(setup,
         bound.measured_symbols[0] + ", as the solution grows with it; do not trust the result");
    of_beta_ = false;
    return true;
  }

  /// The bound of a nonlinear flux only sets the step, so the pilot may take one that is far too
  /// high. Where its speeds have no bound, the run itself will say so.
  bool settle_waves(Setup& setup) const {
    if (tries_ < kMostWaveTries && excess_speed_ && std::isfinite(*excess_speed_)) {
      set_speed(setup, 2 * *excess_speed_);
      return false;
    }
    setup.derived.speed_bound = from_data_;
    if (kPilotDoubt * speed_.value > from_data_.value && std::isfinite(speed_.value))
      set_speed(setup, kPilotMargin * speed_.value);
    if (!setup.follows_solution()) return true;
    // These only guide the first step and the estimates. With few digits, they do not depend on how
    // the pilot's shocks have amplified its rounding.
    const auto coarse = [&](double speed) {
      return from_data_.value * rounded(speed / from_data_.value, kGuidingDigits);
    };
    if (setup.derived.speed_bound.origin == Origin::pilot)
      setup.derived.speed_bound.value = coarse(kPilotMargin * speed_.value);
    if (const double mean = path_ / elapsed_; std::isfinite(mean) && mean > 0)
      setup.derived.mean_speed = coarse(mean);
    return true;
  }

  static void warn(Setup& setup, const std::string& unbounded) {
    setup.derived.warnings.push_back(
        concat("the sub-characteristic condition fails: a pilot run finds no ",
               setup.bound()->symbol, " that bounds ", unbounded));
    setup.derived.warned_of_speed = true;
  }

  const DataSample& sample_;
  double finest_dx_;
  Chosen from_data_;
  bool of_speed_;
  bool of_beta_;
  /// The speeds are measured with R, and not on the equilibrium.
  bool with_source_;
  int tries_ = 0;
  bool is_hopeless_ = false;
  Peak rate_;
  Peak slowness_;
  Peak speed_;
  /// The fastest waves went this far in this time.
  double path_ = 0;
  double elapsed_ = 0;
  /// A wave of this speed was too fast for the pilot itself.
  std::optional<double> excess_speed_;
};

}  // namespace

std::unique_ptr<PilotWatcher> search_bounds(Setup& setup, const DataSample& sample,
                                            Index finest_level) {
  choose_speed_bound(setup, sample);
  choose_beta(setup, sample);
  const Problem& problem = setup.problem;
  if (!setup.model->has_linear_flux() && !problem.speed_bound && !problem.keeps_first_methods &&
      !problem.scheme.is_petsc() && problem.scheme.stiffness == Stiffness::absorbed &&
      problem.duration() > 0)
    setup.derived.mean_speed = setup.largest_speed();
  const bool of_speed = setup.bound() != nullptr && !problem.speed_bound &&
                        (!setup.model->has_linear_flux() || setup.forcing.relaxes());
  const bool of_beta = !problem.beta && setup.uses_beta() && setup.forcing.uses_relaxation_term();
  if (!problem.raises_bounds || (!of_speed && !of_beta)) return nullptr;
  return std::make_unique<BoundSearch>(setup, sample, finest_level, of_speed, of_beta);
}

void raise_beta(Setup& setup, double rate) {
  if (kPilotDoubt * rate > setup.beta() && std::isfinite(rate))
    setup.derived.beta = {rounded_bound(setup.problem, kPilotMargin * rate, setup.beta()),
                          Origin::pilot};
}

}  // namespace aprelax
