#pragma once

#include <array>
#include <vector>

#include "parallel/exact_sum.hpp"
#include "simulation/simulation.hpp"

namespace aprelax {

/// These are the L1, the L2 and the maximum norm.
using Norms = std::array<double, 3>;
inline constexpr std::array kNormNames{"l1", "l2", "linf"};

/// Gathers the norms of the difference between two solutions on one mesh, a batch at a time.
class Difference {
 public:
  explicit Difference(int fields);

  void include(Rows first, Rows second, Index cells);

  struct Result {
    /// These are summed over the fields.
    Norms norms;
    /// It is the sum of the largest magnitudes of the first solution's fields.
    double scale;
    /// An entry is unset for a field that is left out.
    std::vector<std::optional<Norms>> fields;
  };
  /// Takes the fields that `counts`, or else all. All ranks must call it.
  [[nodiscard]] Result total(const Communicator& comm, double dx,
                             const std::function<bool(Index field)>& counts = {}) const;

 private:
  int fields_;
  /// Each field has the sum of |d|, and then that of d^2.
  std::vector<ExactSum> sums_;
  /// Each field has the range of |d|, and then that of the first solution.
  std::vector<Extrema> extrema_;
  RowBuffer distance_;
};

/// Compares with the exact solution's cell averages, where one is known. All ranks must call it.
std::optional<Difference::Result> true_error(const Simulation& simulation);

}  // namespace aprelax
