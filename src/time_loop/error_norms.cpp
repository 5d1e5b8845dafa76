#include "time_loop/error_norms.hpp"

#include <cmath>

#include "parallel/log_event.hpp"
#include "setup/exact_solutions.hpp"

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

Difference::Result Difference::total(const Communicator& comm, double dx,
                                     const std::function<bool(Index field)>& counts) const {
  const std::vector<double> sums = ExactSum::totals(sums_, comm);
  std::vector<double> largest;
  for (const Extrema& extrema : extrema_) largest.push_back(extrema.magnitude());
  comm.reduce(largest, MPI_MAX);

  Result result{};
  for (Index k = 0; k < fields_; ++k) {
    result.fields.emplace_back();
    if (counts && !counts(k)) continue;
    // A maximum passes over a NaN.
    const Norms norms{sums[2 * k] * dx, std::sqrt(sums[2 * k + 1] * dx),
                      std::isnan(sums[2 * k]) ? sums[2 * k] : std::abs(largest[2 * k])};
    result.fields.back() = norms;
    for (std::size_t n = 0; n < norms.size(); ++n) result.norms[n] += norms[n];
    result.scale += largest[2 * k + 1];
  }
  return result;
}

std::optional<Difference::Result> true_error(const Simulation& simulation) {
  const Setup& setup = simulation.setup();
  const ProfilePtr exact = exact_solution(setup, simulation.time());
  if (!exact) return {};
  const LogEvent event(Event::measure);
  Difference difference(setup.model->field_count());
  const RowBuffer expected(setup.model->field_count(), kBatchCells);
  simulation.for_each_batch([&](Range cells, States fields) {
    exact->cell_averages(setup.grid(), cells, expected.rows());
    difference.include(fields.rows, expected.rows(), cells.size());
  });
  return difference.total(simulation.partition().comm(), setup.grid().dx(),
                          [&](Index field) { return has_exact_field(setup.problem, field); });
}

}  // namespace aprelax
