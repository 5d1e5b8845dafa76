// Solves a dam break through the library, and checks that it tends to Stoker's exact solution of
// the shallow-water equations as eps and dx go to 0.
#include <aprelax/aprelax.hpp>
#include <cmath>
#include <iostream>

#include "shallow_water.hpp"

namespace {

constexpr double kUpstream = 1;
constexpr double kDownstream = 0.25;

/// The depth at x / t = ratio, for g = 1: a rarefaction, a plateau and a bore.
double exact_depth(double ratio) {
  // On the plateau, the velocity from the rarefaction equals that from the bore.
  double low = kDownstream;
  double high = kUpstream;
  double velocity = 0;
  for (int i = 0; i < 60; ++i) {
    const double h = (low + high) / 2;
    velocity = 2 * (std::sqrt(kUpstream) - std::sqrt(h));
    const double behind_bore =
        (h - kDownstream) * std::sqrt((h + kDownstream) / (2 * h * kDownstream));
    (velocity > behind_bore ? low : high) = h;
  }
  if (ratio > low * velocity / (low - kDownstream)) return kDownstream;
  const double root = (2 * std::sqrt(kUpstream) - ratio) / 3;
  return std::clamp(root * root, low, kUpstream);
}

double l1_error(const std::string& eps, int cells) {
  const aprelax::Solution solution = aprelax::solve(
      MPI_COMM_WORLD,
      "-model shallow_water -initial_h 'x < 0 ? 1 : 0.25' -initial_q 0 -domain -1,1 -bc outflow "
      "-ts_max_time 0.5 -eps " +
          eps + " -da_grid_x " + std::to_string(cells));
  const std::vector<double>& depth = solution.fields.at("h");
  double error = 0;
  for (std::size_t i = 0; i < depth.size(); ++i) {
    error += std::abs(depth[i] - exact_depth(solution.x[i] / solution.time)) * solution.dx;
  }
  MPI_Allreduce(MPI_IN_PLACE, &error, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  return error;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  bool converges = true;
  try {
    aprelax::add_model(ShallowWater{});
    double before = INFINITY;
    for (const auto& [eps, cells] : {std::pair{"1e-2", 400}, {"1e-3", 4000}, {"1e-4", 40000}}) {
      const double error = l1_error(eps, cells);
      if (rank == 0)
        std::cout << "eps = " << eps << ", " << cells << " cells: L1 error " << error << "\n";
      // First order up to a logarithm: a tenth of eps and dx leaves less than a quarter.
      converges = converges && error < before / 4;
      before = error;
    }
  } catch (const aprelax::Error& error) {
    if (rank == 0) std::cerr << error.what() << "\n";
    converges = false;
  }
  MPI_Finalize();
  return converges ? 0 : 1;
}
