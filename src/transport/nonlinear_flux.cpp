// The Jacobian J_ij = dF_i/dU_j is exact. It comes from forward differentiation of the formulas
// (Griewank and Walther 2008).
#include "transport/nonlinear_flux.hpp"

#include "support/dense.hpp"

namespace aprelax {

NonlinearFlux::NonlinearFlux(std::shared_ptr<Expressions> graph, int fields, Expressions::Ids flux,
                             Expressions::Ids bounds)
    : graph_(std::move(graph)),
      fields_(fields),
      flux_(std::move(flux)),
      bounds_(bounds.empty() ? wave_speed_bounds(*graph_, flux_) : std::move(bounds)),
      values(*graph_, fields, flux_),
      speeds(*graph_, fields, bounds_),
      values_and_speeds(*graph_, fields, joined(flux_, bounds_)) {}

Matrix NonlinearFlux::jacobian(States state) const {
  const Index count = std::ssize(flux_);
  if (!jacobian_) {
    Expressions::Ids columns;
    for (int j = 0; j < count; ++j)
      columns = joined(std::move(columns), differentiate(*graph_, flux_, {{graph_->input(j), 1}}));
    jacobian_.emplace(*graph_, fields_, columns);
  }
  const RowBuffer entries(count * count, 1);
  (*jacobian_)(state.cell(0), entries.rows());
  Matrix matrix = zero_matrix(count, count);
  for (Index n = 0; n < count * count; ++n) matrix[n % count][n / count] = entries[n][0];
  return matrix;
}

}  // namespace aprelax
