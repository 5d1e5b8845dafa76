// The shock of the Broadwell model that travels without changing its shape (Broadwell 1964) is
// U = (U_left + U_right) / 2 + (U_right - U_left) / 2 tanh((x - s t) / (4 s eps)), with s^2 = 2/3.
#include "families/family.hpp"

#include <numbers>

#include "families/broadwell/equations.hpp"
#include "setup/setup.hpp"

namespace aprelax::broadwell {
namespace {

/// The shock runs from rho = 2 on the left into (1, 0, 1/2).
ProfilePtr shock_profile(double eps, double time) {
  const double speed = std::sqrt(2.0 / 3);
  return front_profile({2, speed, 0.5 + speed * speed}, {1, 0, 0.5}, speed * time, 4 * speed * eps);
}

/// Returns the shock while its tails stay clear of the ends.
ProfilePtr shock_solution(const Setup& setup, double time) {
  const auto [left, right] = setup.problem.boundaries;
  if (setup.problem.initial.preset != "broadwell_shock" || !is_open(left) || !is_open(right))
    return nullptr;
  // The ends do not follow the shock's tails, so those must be negligible there.
  constexpr double kLargestTail = 1e-10;
  const std::array ends{setup.grid().left, setup.grid().right};
  const RowBuffer first(3, 2);
  const RowBuffer last(3, 2);
  ProfilePtr shock = shock_profile(setup.eps(), time);
  shock_profile(setup.eps(), 0)->point_values(ends, first.rows());
  shock->point_values(ends, last.rows());
  return 2 - first[0][0] < kLargestTail && last[0][1] - 1 < kLargestTail ? shock : nullptr;
}

ModelRecipe read_model(Options& /*options*/) {
  return {.build = [](double, double) { return detail::compile(Broadwell{}); },
          .label = Broadwell::kName,
          .exact = shock_solution};
}

}  // namespace

Family family() {
  const auto wave = [](double) {
    return sine_profile({1, 0, 0.5}, {0.2, 0, 0.1}, std::numbers::pi);
  };
  const auto shock = [](double eps) { return shock_profile(eps, 0); };
  return {Broadwell::kName,
          read_model,
          {{"broadwell_smooth",
            "rho = 1 + 0.2 sin(pi x) in equilibrium, periodic",
            "-domain -1,1",
            "-beta 1.25",
            {wave}},
           {"broadwell_riemann", "rho jumps from 1 to 0.25, between walls",
            "-domain -1,1 -bc wall -ts_max_time 0.5", "-beta 1.25",
            initial_data({{1, 0, 1}, {0.25, 0, 0.125}, 0})},
           {"broadwell_shock",
            "the exact travelling shock from rho = 2 to 1, outflow",
            "-domain -2,2 -bc outflow -ts_max_time 0.5",
            "-beta 2.2",
            {shock}}},
          R"(One run, with its states in an HDF5 file:
  mpirun -n 2 aprelax -problem broadwell_riemann -eps 1e-3 -da_grid_x 1e5 -output shock.h5
A mesh refinement study:
  mpirun -n 2 aprelax -problem broadwell_smooth -study_levels 8 -study_eps 1,1e-2,1e-8
)"};
}

}  // namespace aprelax::broadwell
