#include "run/totals.hpp"

#include "parallel/exact_sum.hpp"
#include "parallel/log_event.hpp"
#include "problem/exact_solutions.hpp"

namespace aprelax {

std::vector<double> conserved_totals(const Simulation& simulation) {
  const LogEvent event(Event::measure);
  std::vector<ExactSum> sums(simulation.setup().model->conserved_count());
  simulation.for_each_batch([&](Range cells, Rows fields) {
    for (Index k = 0; k < std::ssize(sums); ++k) sums[k].add(fields[k], cells.size());
  });
  std::vector<double> totals = ExactSum::totals(sums, simulation.partition().comm());
  for (double& total : totals) total *= simulation.setup().grid().dx();
  return totals;
}

std::optional<Difference::Result> true_error(const Simulation& simulation) {
  const Setup& setup = simulation.setup();
  const ProfilePtr exact = exact_solution(setup, simulation.time());
  if (!exact) return {};
  const LogEvent event(Event::measure);
  Difference difference(setup.model->field_count());
  const RowBuffer expected(setup.model->field_count(), kBatchCells);
  simulation.for_each_batch([&](Range cells, Rows fields) {
    exact->cell_averages(setup.grid(), cells, expected.rows());
    difference.include(fields, expected.rows(), cells.size());
  });
  return difference.total(simulation.partition().comm(), setup.grid().dx());
}

}  // namespace aprelax
