// Transport smears a front, and so makes mixtures of the states on its two sides. If a mixture
// reacts before the front has crossed the cell, the front moves at a speed that the mesh sets
// (Colella, Majda and Roytburd 1986; LeVeque and Yee 1990). The sign of that is a mixture whose
// fate turns on a small difference, and which a little of the reaction itself tips over.
#include "time_loop/front_watch.hpp"

#include <algorithm>
#include <cmath>

#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// Two cells are tried if a variable jumps between them by this share of its range. A range below
/// the second share of the variable's scale is its rounding.
constexpr double kFrontJump = 0.1;
constexpr double kFlatRange = 1e-13;
/// The way from one cell's state to the other's is cut into so many parts.
constexpr Index kMixtures = 32;
/// A fate turns where one part spans this share of all the outcomes.
constexpr double kTurningShare = 0.25;
/// The state is tipped over if the first share of the reaction brings about the second.
constexpr double kPush = 0.25;
constexpr double kTipped = 0.5;
constexpr double kFrontTolerance = 1e-4;
/// A mixture lasts while the front crosses about so many cells.
constexpr double kSmearedCells = 8;
/// A front is resolved on this many times the cells on which it stops tipping over.
constexpr double kResolvingFactor = 2;
constexpr int kMostRefinements = 200;

class Front {
 public:
  /// It lies between the first two cells of `f`.
  Front(const Simulation& simulation, Rows f, double x, const std::vector<double>& ranges)
      : setup_(simulation.setup()),
        time_(simulation.time()),
        ranges_(ranges),
        mixtures_(count_, kMixtures + 1) {
    std::ranges::fill(mixtures_.x(), x);
    for (Index k = 0; k < count_; ++k) {
      for (Index n = 0; n <= kMixtures; ++n)
        mixtures_[k][n] = std::lerp(f[k][0], f[k][1], static_cast<double>(n) / kMixtures);
    }
  }

  [[nodiscard]] bool tips_over(double length) const {
    const ImplicitStep step{.length = length, .path_tolerance = kFrontTolerance, .time = time_};
    const StateBuffer fates = relaxed_variables(setup_, mixtures_, step);
    for (Index k = 0; k < count_; ++k) {
      const double* fate = fates[k];
      const auto [least, most] = std::minmax_element(fate, fate + fates.cells());
      const double span = std::max(*most - *least, kFrontJump * ranges_[k]);
      for (Index n = 0; n < kMixtures; ++n) {
        const double turn = std::abs(fate[n + 1] - fate[n]);
        if (!(turn > kTurningShare * span)) continue;
        const StateBuffer pushed(count_, mixtures_.part({n, n + 2}));
        for (Index j = 0; j < count_; ++j) {
          const double push =
              kPush * (fates[j][n + 1] - mixtures_[j][n + 1] - fates[j][n] + mixtures_[j][n]);
          pushed[j][0] += push;
          pushed[j][1] -= push;
        }
        const StateBuffer outcome = relaxed_variables(setup_, pushed, step);
        if (std::fmax(std::abs(outcome[k][0] - fate[n]), std::abs(outcome[k][1] - fate[n + 1])) >
            kTipped * turn)
          return true;
      }
    }
    return false;
  }

 private:
  const Setup& setup_;
  Index count_ = setup_.model->variable_count();
  double time_;
  const std::vector<double>& ranges_;
  StateBuffer mixtures_;
};

/// Relaxes these cells and the one after them.
StateBuffer after_one_step(const Setup& setup, Rows f, Range cells) {
  if (cells.empty()) return {};
  const bool has_next = cells.end < setup.grid().cells || setup.problem.boundaries.periodic();
  const Centres centres(setup.grid(), {cells.begin, cells.end + (has_next ? 1 : 0)});
  return relaxed_variables(setup, centres.of(f),
                           {.length = setup.clock().dt(), .time = setup.clock().start});
}

/// Returns the width of each variable's range, or infinity where it is flat.
std::vector<double> widths_of(Rows f, const Model& model, const Partition& partition) {
  StateRanges ranges{.conserved = {},
                     .variables = std::vector<Extrema>(model.variable_count()),
                     .relaxed_variables = {}};
  for (Index k = 0; k < model.variable_count(); ++k)
    ranges.variables[k].include(f[k], partition.owned().size());
  partition.comm().reduce(ranges.variables);
  ranges.relaxed_variables = ranges.variables;
  std::vector<double> widths = ranges.scales(model);
  for (Index k = 0; k < model.variable_count(); ++k) {
    const double width = ranges.variables[k].max - ranges.variables[k].min;
    widths[k] = width > kFlatRange * widths[k] ? width : HUGE_VAL;
  }
  return widths;
}

}  // namespace

bool may_have_fronts(const Setup& setup) {
  if (setup.forcing.stiff) return !setup.forcing.stiff->is_linear;
  return setup.forcing.relaxes() && setup.problem.model.is_users_own &&
         !setup.model->relaxation->is_linear;
}

std::string find_unresolved_front(Simulation& simulation) {
  const Setup& setup = simulation.setup();
  const Grid& grid = setup.grid();
  const Range owned = simulation.partition().owned();
  Rows f = simulation.with_ghosts();
  // Smooth data may make a front at once, which could leave the domain within the first step.
  const StateBuffer relaxed =
      simulation.step() == 0 ? after_one_step(setup, f, owned) : StateBuffer{};
  if (simulation.step() == 0 && !owned.empty()) f = relaxed.rows();
  const std::vector<double> widths = widths_of(f, *setup.model, simulation.partition());
  const std::vector<double>& speeds = setup.model->transport->speeds;
  const Index last =
      setup.problem.boundaries.periodic() ? owned.end : std::min(owned.end, grid.cells - 1);
  Index place = grid.cells;
  double needed = 0;
  for (Index cell = owned.begin; cell < last && needed == 0; ++cell) {
    const Rows pair = f.from_cell(cell - owned.begin);
    // A variable at rest is not smeared.
    double speed = 0;
    double largest = kFrontJump;
    for (Index k = 0; k < std::ssize(widths); ++k) {
      const double own = speeds.empty() ? setup.largest_speed() : std::abs(speeds[k]);
      const double jump = std::abs(pair[k][1] - pair[k][0]);
      if (own > 0 && jump > largest * widths[k])
        std::tie(speed, largest) = std::pair(own, jump / widths[k]);
    }
    if (speed == 0) continue;
    const Front front(simulation, pair, grid.centre(cell), widths);
    int halvings = 0;
    while (halvings < kMostRefinements &&
           front.tips_over(std::ldexp(kSmearedCells * grid.dx() / speed, -halvings)))
      ++halvings;
    if (halvings == 0) continue;
    place = cell;
    needed = halvings < kMostRefinements
                 ? std::ldexp(kResolvingFactor * static_cast<double>(grid.cells), halvings)
                 : HUGE_VAL;
  }
  const Communicator& comm = simulation.partition().comm();
  const Index first = comm.reduced(place, MPI_MIN);
  if (first == grid.cells) return "";
  return concat("the reaction front at x = ", rounded_text(grid.centre(first) + grid.dx() / 2, 4),
                ", t = ", simulation.time(), " (eps = ", setup.eps(), ", ",
                counted(grid.cells, "cell"),
                ") is not resolved: a cell that it smears reacts before the front has passed, "
                "so its speed may be wrong; ",
                resolving_mesh(setup, comm.reduced(place == first ? needed : 0, MPI_MAX)));
}

}  // namespace aprelax
