#pragma once

#include "families/bgk/velocity_grid.hpp"
#include "formula/program.hpp"
#include "problem/problem.hpp"

namespace aprelax::bgk {

/// Evaluates the formula of -initial_f at one eps.
class TypedDistribution {
 public:
  TypedDistribution(const FormulaText& formula, double eps, const Grid& domain);

  /// Writes one row for each velocity, with NaN where f is negative.
  void values(std::span<const double> velocities, std::span<const double> x, Rows out) const;
  /// Returns the speed that the grid must reach, or infinity if f does not decay.
  [[nodiscard]] double reach(double deviations) const;
  /// Returns whether f falls off so slowly that no uniform grid holds both its core and its tail.
  [[nodiscard]] bool has_heavy_tail() const;
  /// Returns a grid of so many velocities that reaches past the default one. It refuses an f whose
  /// energy is infinite.
  [[nodiscard]] VelocityGrid summing_grid(Index velocities) const;
  /// Refuses a value on this grid that is negative or not finite.
  void check(const Grid& domain, const VelocityGrid& grid) const;

 private:
  void scan_tail(const std::vector<double>& x);
  [[nodiscard]] double place_of_most_beyond(const std::vector<double>& x, double speed) const;

  std::string subject_;
  FormulaProgram program_;
  /// tail_[i] is the largest share of the energy, at any x, that lies at speed i or beyond.
  std::vector<double> tail_;
};

using TypedDistributionPtr = std::shared_ptr<const TypedDistribution>;

}  // namespace aprelax::bgk
