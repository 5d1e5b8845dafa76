#include "problem/exact_solutions.hpp"

#include <cmath>

#include "data/quadrature.hpp"

namespace aprelax {
namespace {

/// Each characteristic variable moves at its own speed.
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
        std::tie(feet[i], mirrored[i]) = fold(x[i] - model.speeds[k] * time_);
      }
      setup_.initial->point_values(feet, data.rows());
      for (Index i = 0; i < count; ++i) {
        double f = 0;
        for (int j = 0; j < model.field_count(); ++j) {
          f += model.to_characteristic[k][j] * data[j][i] *
               (mirrored[i] != 0 ? model.mirror_signs[j] : 1);
        }
        for (int j = 0; j < model.field_count(); ++j) out[j][i] += model.to_fields[j][k] * f;
      }
    }
  }

 private:
  /// The point of the domain that supplies the data at x, and whether a wall has mirrored them.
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

ProfilePtr exact_solution(const Setup& setup, double time) {
  const Problem& problem = setup.problem;
  if (!problem.initial.has_point_values) return nullptr;
  if (!std::isinf(setup.eps()))
    return problem.model.exact ? problem.model.exact(setup, time) : nullptr;
  return std::make_shared<Transported>(setup, time);
}

}  // namespace aprelax
