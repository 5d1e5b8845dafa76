#pragma once

#include "equations/breakdown.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Holds the initial data at fixed points of the domain, and the states outside each end that has
/// inflow, over the time of the run. It is not tied to the mesh, so every mesh gets the same
/// bounds.
class DataSample {
 public:
  /// Refuses data, inflow or a source without a proper value.
  explicit DataSample(const Setup& setup);

  /// The data come first, and then the inflow at the left end and at the right. Any states that
  /// fixed ends inherit come last, and count as inflow.
  [[nodiscard]] States all() const { return states_; }
  [[nodiscard]] States data() const { return states_.part({0, starts_[0]}); }
  [[nodiscard]] States inflow() const { return states_.part({starts_[0], states_.cells()}); }
  [[nodiscard]] States inflow(int end) const {
    return states_.part({starts_.at(end), starts_.at(end + 1)});
  }
  [[nodiscard]] std::span<const double> x() const { return states_.x().first(starts_[0]); }

  /// Returns the equilibrium of each state, or the state itself if it has none. Where the search
  /// for those is costly, neighbours share one.
  [[nodiscard]] States relaxed(const Model& model) const;
  /// These states have no equilibrium. They are known once `relaxed` has been called.
  [[nodiscard]] const std::vector<Index>& restless() const { return restless_; }
  /// Returns the same, but for one conserved quantity they span its whole range.
  [[nodiscard]] StateBuffer equilibria(const Model& model) const;

 private:
  void sample_inflow(const Setup& setup, int end) const;

  StateBuffer states_;
  std::array<Index, 3> starts_{};
  bool thins_out_;
  mutable StateBuffer relaxed_;
  mutable std::vector<Index> restless_;
};

[[noreturn]] void refuse_initial_value(const Model& model, const Breakdown& bad, double x);

}  // namespace aprelax
