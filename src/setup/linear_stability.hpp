#pragma once

#include "setup/linearisation.hpp"
#include "setup/pilot.hpp"

namespace aprelax {

/// Checks the sub-characteristic condition of a user's model that has no constant to ensure it, on
/// the equilibria of the data and of the states that the pilot run reaches.
class LinearStabilityCheck final : public PilotWatcher {
 public:
  explicit LinearStabilityCheck(const Setup& setup);

  void start(const Setup& /*setup*/) override { fault_ = {}; }
  bool look(const Setup& setup, States fields, double time) override;
  /// Adds a warning if the condition fails.
  void conclude(Setup& setup, const DataSample& sample);

 private:
  std::optional<std::string> find_fault(const Setup& setup, States fields, Index tries);

  std::optional<std::string> fault_;
  /// A linear model has these same matrices in every state.
  std::array<Matrix, 3> passed_;
};

}  // namespace aprelax
