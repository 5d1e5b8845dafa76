#pragma once

#include "families/bgk/velocity_grid.hpp"
#include "formula/program.hpp"
#include "problem/problem.hpp"

namespace aprelax::bgk {

/// -initial_f at one eps.
class TypedDistribution {
 public:
  TypedDistribution(const FormulaText& formula, double eps, const Grid& domain);

  /// One row for each of the velocities. NaN where it is negative.
  void values(std::span<const double> x, std::span<const double> velocities, Rows out) const;
  /// The speed beyond which f has as little of its energy as a Maxwellian has so many deviations
  /// out, anywhere in the domain. Infinite if it does not fall off.
  [[nodiscard]] double reach(double deviations) const;
  /// Refuses a value on this grid that is negative or not finite.
  void check(const Grid& domain, const VelocityGrid& grid) const;

 private:
  void scan_tail(const std::vector<double>& x);
  [[nodiscard]] double place_of_most_beyond(const std::vector<double>& x, double speed) const;

  std::string subject_;
  FormulaProgram program_;
  /// The largest share of the energy, anywhere, that lies at each of some speeds or beyond.
  std::vector<double> tail_;
};

using TypedDistributionPtr = std::shared_ptr<const TypedDistribution>;

/// Its values on a grid, and its fields by the sums over one.
ProfilePtr typed_values(const TypedDistributionPtr& f, const VelocityGrid& grid);
ProfilePtr typed_moments(const TypedDistributionPtr& f, const VelocityGrid& grid);

}  // namespace aprelax::bgk
