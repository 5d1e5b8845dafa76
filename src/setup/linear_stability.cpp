// The sub-characteristic condition (Whitham 1974; Liu 1987), by linear stability analysis. The
// speeds of the limit equations must be real and lie within those of the full ones, and a long wave
// exp(ikx) on an equilibrium, whose rates are the eigenvalues of -ik F' - R', must not grow.
#include <algorithm>
#include <cmath>

#include "setup/linearisation.hpp"
#include "setup/stages.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// So many states are tried in the data, and at each of so many looks at the pilot run.
constexpr Index kDataTries = 256;
constexpr Index kTriesPerLook = 16;
constexpr Index kStabilityLooks = 32;
/// A double eigenvalue is known to half the digits only, so speeds may be off by these shares. The
/// states of a nonlinear flux get more room, since they carry the pilot's errors.
constexpr double kLinearSlack = 1e-6;
constexpr double kNonlinearSlack = 1e-4;
/// The wave is long: it turns by this angle in one relaxation time.
constexpr double kLongWave = 0.05;
/// A growth below this share of the rate of relaxation is rounding.
constexpr double kLeastGrowth = 1e-6;

std::optional<std::string> check_limit_speeds(const Model& model, const Linearisation& at) {
  Extrema own;
  for (const std::complex<double> speed : eigenvalues(at.flux))
    own = {std::min(own.min, speed.real()), std::max(own.max, speed.real())};
  const double slack = (model.has_linear_flux() ? kLinearSlack : kNonlinearSlack) * own.magnitude();
  if (!(slack > 0)) return {};
  for (const std::complex<double> speed : eigenvalues(at.limit_flux)) {
    if (std::abs(speed.imag()) > slack) return "the equations of eps = 0 are not hyperbolic";
    if (speed.real() < own.min - slack || speed.real() > own.max + slack) {
      return concat("the equations of eps = 0 have the wave speed ", speed.real(),
                    ", outside the model's ", own.min, " to ", own.max, ",");
    }
  }
  return {};
}

/// The complex matrix is written as a real one of twice the size.
std::optional<std::string> check_long_waves(const Linearisation& at, double speed) {
  const Index n = std::ssize(at.flux);
  double rate = 0;
  for (Index i = 0; i < n; ++i) rate = std::max(rate, at.source[i][i]);
  const double wavenumber = kLongWave * rate / speed;
  Matrix symbol = zero_matrix(2 * n, 2 * n);
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < n; ++j) {
      symbol[i][j] = symbol[n + i][n + j] = -at.source[i][j];
      symbol[i][n + j] = wavenumber * at.flux[i][j];
      symbol[n + i][j] = -symbol[i][n + j];
    }
  }
  for (const std::complex<double> growth : eigenvalues(symbol)) {
    if (growth.real() > kLeastGrowth * rate) return "relaxation makes long waves grow";
  }
  return {};
}

class LinearStabilityCheck final : public PilotWatcher {
 public:
  explicit LinearStabilityCheck(const Model& model) {
    looks = affordable_tries(model, kStabilityLooks);
  }

  void start(const Setup& /*setup*/) override { fault_ = {}; }

  bool look(const Setup& setup, States fields, double time) override {
    fault_ = find_fault(setup, fields, kTriesPerLook);
    if (fault_) *fault_ += concat(", which a pilot run reaches at t = ", rounded_text(time, 3));
    return !fault_;
  }

  void finish(Setup& setup, const DataSample& sample) override {
    if (setup.derived.warned_of_speed) return;
    if (auto in_data = find_fault(setup, sample.equilibria(*setup.model), kDataTries))
      fault_ = std::move(in_data);
    if (fault_)
      setup.derived.warnings.push_back("the sub-characteristic condition fails: " + *fault_);
  }

 private:
  std::optional<std::string> find_fault(const Setup& setup, States fields, Index tries) {
    const Model& model = *setup.model;
    for (const Index cell : cells_to_try(model, fields, tries)) {
      const Linearisation at(model, fields.cell(cell), setup.forcing.uses_relaxation_term());
      std::array matrices{at.flux, at.source, at.limit_flux};
      if (matrices == passed_) continue;
      auto fault = check_limit_speeds(model, at);
      if (!fault) fault = check_long_waves(at, setup.largest_speed());
      if (fault && (!setup.problem.model.is_typed || !setup.forcing.uses_relaxation_term() ||
                    attracts(*model.relaxation, at.state))) {
        const bool names_all = !relaxes_single_fields(model.relaxation->directions);
        return concat(*fault, " at ",
                      model.describe(at.state, names_all ? std::vector<int>{}
                                                         : model.relaxation->unrelaxed()));
      }
      passed_ = std::move(matrices);
    }
    return {};
  }

  std::optional<std::string> fault_;
  /// A linear model has these same matrices in every state.
  std::array<Matrix, 3> passed_;
};

}  // namespace

std::unique_ptr<PilotWatcher> make_stability_check(const Setup& setup) {
  if (!setup.problem.model.is_users_own || setup.subcharacteristic_bound() != nullptr ||
      !setup.forcing.relaxes())
    return nullptr;
  return std::make_unique<LinearStabilityCheck>(*setup.model);
}

}  // namespace aprelax
