// The spectral radius of J = dS/dU is estimated by the largest sum over j of sqrt|J_ij J_ji|. That
// is Gershgorin's bound (Gershgorin 1931) for a balanced J, so it holds in any units.
#include <algorithm>
#include <cmath>

#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// The differences are this wide, relative to a field, so that a jump in S has a finite slope.
constexpr double kSourceDifference = 1e-3;
/// The rate has this many digits, so that processors that round differently take the same steps.
constexpr int kRateDigits = 2;
constexpr Index kSourceLooks = 64;
/// Each try at least doubles the rate, so these cover a growth by several thousand.
constexpr int kMostSourceTries = 12;
/// A source is solved if its rate is above this share of that at which waves cross cells. One that
/// must stay explicit gets a warning at the second.
constexpr double kMildSource = 0.25;
constexpr double kStiffSource = 10;

/// Returns dS_i / dU_j among the fields that have a source, in row j x their number + i.
RowBuffer source_slopes(const Setup& setup, States fields, double time) {
  const Forcing& forcing = setup.forcing;
  const Index count = std::ssize(forcing.sourced);
  const StateBuffer state(setup.model->field_count(), fields);
  const RowBuffer values(count, fields.count);
  RowBuffer slopes(count * count, fields.count);
  forcing.source(state, values.rows(), time);
  for (Index j = 0; j < count; ++j) {
    double* varied = state[forcing.sourced[j]];
    Extrema range;
    range.include(varied, fields.count);
    const double size = range.magnitude();
    // A field that is 0 has no size yet. The pilot run will give it one.
    if (size == 0 && !setup.problem.keeps_first_methods) continue;
    const double step = kSourceDifference * (size > 0 ? size : 1);
    for (Index c = 0; c < fields.count; ++c) varied[c] += step;
    forcing.source(state, slopes.rows().from_row(j * count), time);
    std::copy_n(fields[forcing.sourced[j]], fields.count, varied);
    for (Index i = 0; i < count; ++i) {
      double* slope = slopes[j * count + i];
      for (Index c = 0; c < fields.count; ++c) slope[c] = (slope[c] - values[i][c]) / step;
    }
  }
  return slopes;
}

void include_source_rate(const Setup& setup, States fields, double time, double& largest) {
  const Index count = std::ssize(setup.forcing.sourced);
  fields.for_each_batch([&](Index /*first*/, States batch) {
    const RowBuffer slopes = source_slopes(setup, batch, time);
    for (Index i = 0; i < count; ++i) {
      for (Index c = 0; c < batch.count; ++c) {
        double rate = 0;
        for (Index j = 0; j < count; ++j)
          rate += std::sqrt(std::abs(slopes[j * count + i][c] * slopes[i * count + j][c]));
        if (std::isfinite(rate)) largest = std::max(largest, rate);
      }
    }
  });
  const Problem& problem = setup.problem;
  const bool is_unit_free =
      problem.model.is_typed && !problem.keeps_first_methods && problem.duration() > 0;
  largest = is_unit_free ? rounded(largest * problem.duration(), kRateDigits) / problem.duration()
                         : rounded(largest, kRateDigits);
}

/// The pilot run solves the sources. For an earlier version's job they are explicit, and a pilot
/// whose step turns out too long is stopped before it blows up, and tried again.
class SourceRateSearch final : public PilotWatcher {
 public:
  SourceRateSearch() { looks = kSourceLooks; }

  void start(const Setup& setup) override {
    rate_ = setup.derived.source_rate;
    is_too_long_ = false;
  }

  bool look(const Setup& setup, States fields, double time) override {
    include_source_rate(setup, fields, time, rate_);
    const double dx = setup.grid().length() / static_cast<double>(fields.count);
    is_too_long_ = !setup.derived.solves_source &&
                   rate_ > 2 * (setup.derived.source_rate + setup.largest_speed() / dx);
    return !is_too_long_;
  }

  bool settle(Setup& setup) override {
    setup.derived.source_rate = rate_;
    return !is_too_long_ || ++tries_ == kMostSourceTries;
  }

  void finish(Setup& setup, const DataSample& /*sample*/) override {
    const Problem& problem = setup.problem;
    Derived& derived = setup.derived;
    const double crossing = setup.grid().dx() / setup.largest_speed();
    // A preset or a given beta asks for the paper's step, which cannot be solved together with a
    // source. A built-in model leaves that step only for a source that is seen to be stiff.
    const bool takes_beta = problem.scheme.uses_beta && setup.forcing.relaxes();
    const bool keeps_beta = takes_beta && (problem.beta || !problem.initial.preset.empty());
    const bool is_cautious = !takes_beta || problem.model.is_typed;
    const bool can_solve = derived.solves_source && !keeps_beta && !problem.scheme.is_petsc() &&
                           problem.scheme.stiffness == Stiffness::absorbed;
    setup.install_forcing(crossing);
    derived.solves_source = can_solve && setup.forcing.stiff &&
                            ((is_cautious && setup.forcing.may_turn_stiff) ||
                             derived.source_rate * crossing > kMildSource);
    if (derived.solves_source && setup.forcing.relaxes() && !problem.beta)
      derived.relaxes_implicitly = true;
    if (setup.explicit_rate() * crossing <= kStiffSource) return;
    derived.warnings.push_back(concat("the source has a rate of ", derived.source_rate,
                                      " and sets the time step; ",
                                      "-scheme ap2 solves it at the step of the waves"));
  }

 private:
  double rate_ = 0;
  bool is_too_long_ = false;
  int tries_ = 0;
};

}  // namespace

std::unique_ptr<PilotWatcher> search_source_rate(Setup& setup, const DataSample& sample) {
  if (setup.forcing.sourced.empty()) return nullptr;
  setup.derived.solves_source = !setup.problem.keeps_first_methods;
  for (const double time : {setup.problem.start_time, setup.problem.final_time})
    include_source_rate(setup, sample.data(), time, setup.derived.source_rate);
  return std::make_unique<SourceRateSearch>();
}

}  // namespace aprelax
