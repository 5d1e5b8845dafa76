#include "run/norms.hpp"

#include <cmath>

namespace aprelax {

Difference::Difference(int fields)
    : fields_(fields),
      sums_(2 * Index{fields}),
      extrema_(sums_.size()),
      distance_(1, kBatchCells) {}

void Difference::include(Rows first, Rows second, Index cells) {
  double* distance = distance_[0];
  for (Index k = 0; k < fields_; ++k) {
    distance_row(first[k], second[k], distance, cells);
    extrema_[2 * k].include(distance, cells);
    extrema_[2 * k + 1].include(first[k], cells);
    sums_[2 * k].add(distance, cells);
    for (Index c = 0; c < cells; ++c) distance[c] *= distance[c];
    sums_[2 * k + 1].add(distance, cells);
  }
}

Difference::Result Difference::total(const Communicator& comm, double dx) const {
  const std::vector<double> sums = ExactSum::totals(sums_, comm);
  std::vector<double> largest;
  for (const Extrema& extrema : extrema_) largest.push_back(std::max(-extrema.min, extrema.max));
  comm.reduce(largest, MPI_MAX);

  Result result{};
  for (Index k = 0; k < fields_; ++k) {
    result.norms[0] += sums[2 * k] * dx;
    result.norms[1] += std::sqrt(sums[2 * k + 1] * dx);
    result.norms[2] += std::abs(largest[2 * k]);
    result.scale += largest[2 * k + 1];
  }
  return result;
}

}  // namespace aprelax
