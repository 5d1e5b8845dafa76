#include "setup/exact_solutions.hpp"

#include <algorithm>
#include <cmath>

#include "problem/initial_data.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax {
namespace {

/// By the method of characteristics, each variable is f(x, t) = f(x - speed t, 0).
class Transported final : public PointProfile {
 public:
  Transported(Setup setup, double time)
      : PointProfile(setup.model->field_count()), setup_(std::move(setup)), time_(time) {}

  void point_values(std::span<const double> x, Rows out) const override {
    const Model& model = *setup_.model;
    const Index count = std::ssize(x);
    const RowBuffer data(model.field_count(), count);
    std::vector<double> feet(count);
    std::vector<int> mirrored(count);
    for (int j = 0; j < model.field_count(); ++j) std::fill_n(out[j], count, 0.0);
    for (int k = 0; k < model.field_count(); ++k) {
      for (Index i = 0; i < count; ++i) {
        std::tie(feet[i], mirrored[i]) = fold(x[i] - model.transport->speeds[k] * time_);
      }
      setup_.initial->point_values(feet, data.rows());
      for (Index i = 0; i < count; ++i) {
        double f = 0;
        for (int j = 0; j < model.field_count(); ++j) {
          f += model.variables.from_fields[k][j] * data[j][i] *
               (mirrored[i] != 0 ? model.mirror_signs[j] : 1);
        }
        for (int j = 0; j < model.field_count(); ++j)
          out[j][i] += model.variables.to_fields[j][k] * f;
      }
    }
  }

 private:
  /// Returns the point of the domain that supplies the data at x, and whether a wall has mirrored
  /// them.
  [[nodiscard]] std::tuple<double, bool> fold(double x) const {
    const Grid& grid = setup_.grid();
    const auto [left, right] = setup_.problem.boundaries;
    if (left == right && !is_open(left)) {
      const double period = grid.length() * (left == Boundary::wall ? 2 : 1);
      x -= period * std::floor((x - grid.left) / period);
    }
    const bool off_left = x < grid.left && left == Boundary::wall;
    const bool off_right = x > grid.right && right == Boundary::wall;
    if (off_left || off_right) x = 2 * (off_left ? grid.left : grid.right) - x;
    return {std::clamp(x, grid.left, grid.right), off_left || off_right};
  }

  Setup setup_;
  double time_;
};

}  // namespace

bool has_exact_field(const Problem& problem, Index field) {
  return problem.exact.empty() || problem.exact[field].has_value();
}

void check_exact_formulas(const Setup& setup) {
  const auto& formulas = setup.problem.exact;
  if (formulas.empty()) return;
  // A coarse mesh will do, since the quadrature cuts each cell into many parts.
  constexpr Index kCheckedCells = 256;
  const Grid grid{setup.grid().left, setup.grid().right, kCheckedCells};
  const double time = setup.clock().time(setup.expected_steps());
  const RowBuffer means(std::ssize(formulas), grid.cells);
  exact_solution(setup, time)->cell_averages(grid, {0, grid.cells}, means.rows());
  for (Index k = 0; k < std::ssize(formulas); ++k) {
    const auto& formula = formulas[k];
    for (Index c = 0; formula && c < grid.cells; ++c) {
      if (std::isfinite(means[k][c])) continue;
      refuse(formula->subject, " has no finite value near x = ", grid.centre(c), " at t = ", time,
             ", eps = ", setup.eps());
    }
  }
}

ProfilePtr exact_solution(const Setup& setup, double time) {
  const Problem& problem = setup.problem;
  if (!problem.exact.empty()) return exact_profile(problem.exact, *setup.model, setup.eps(), time);
  const Forcing& forcing = setup.forcing;
  if (!problem.initial.has_point_values || problem.forcing.drives() || forcing.local_eps)
    return nullptr;
  if (forcing.relaxes()) return problem.model.exact ? problem.model.exact(setup, time) : nullptr;
  if (!setup.model->has_linear_flux() || setup.distribution) return nullptr;
  return std::make_shared<Transported>(setup, time);
}

}  // namespace aprelax
