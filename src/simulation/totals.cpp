#include "simulation/totals.hpp"

#include "parallel/exact_sum.hpp"
#include "parallel/log_event.hpp"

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

}  // namespace aprelax
