#pragma once

#include <array>
#include <vector>

#include "parallel/exact_sum.hpp"
#include "simulation/simulation.hpp"

namespace aprelax {

/// L1, L2 and maximum norm.
using Norms = std::array<double, 3>;
inline constexpr std::array kNormNames{"l1", "l2", "linf"};

/// Gathers the norms of the difference between two solutions on one mesh, a batch at a time.
class Difference {
 public:
  explicit Difference(int fields);

  void include(Rows first, Rows second, Index cells);

  struct Result {
    /// Summed over the fields.
    Norms norms;
    /// The largest magnitudes of the first solution's fields, added.
    double scale;
    /// Unset for a field that is left out.
    std::vector<std::optional<Norms>> fields;
  };
  /// Over the fields that `counts`, or all. Collective.
  [[nodiscard]] Result total(const Communicator& comm, double dx,
                             const std::function<bool(Index field)>& counts = {}) const;

 private:
  int fields_;
  /// Per field: the sum of |d|, then of d^2.
  std::vector<ExactSum> sums_;
  /// Per field: of |d|, then of the first solution.
  std::vector<Extrema> extrema_;
  RowBuffer distance_;
};

/// The difference from the exact solution's cell averages, where one is known. Collective.
std::optional<Difference::Result> true_error(const Simulation& simulation);

}  // namespace aprelax
