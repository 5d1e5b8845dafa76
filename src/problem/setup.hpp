#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "problem/problem.hpp"

namespace aprelax {

/// Equal steps up to the final time.
struct Clock {
  double end = 0;
  Index steps = 0;
  double start = 0;

  [[nodiscard]] double dt() const {
    return steps > 0 ? (end - start) / static_cast<double>(steps) : 0;
  }
  [[nodiscard]] double time(Index step) const {
    return step == steps ? end : start + static_cast<double>(step) * dt();
  }
};

/// A problem with nothing left open: one run on one mesh.
struct Setup {
  Problem problem;
  ModelPtr model;
  ProfilePtr initial;
  std::optional<double> a;
  double beta = 1;
  double cfl = 0;
  Clock clock;
  /// What is doubtful about the data, found before the run.
  std::vector<std::string> warnings;
  bool warned_of_speed = false;

  [[nodiscard]] const Grid& grid() const { return problem.grid; }
  [[nodiscard]] double eps() const { return problem.solved_eps(); }
  /// Where the run stops: the clock's last step, or -ts_max_steps.
  [[nodiscard]] Index last_step() const {
    return std::min(clock.steps, problem.max_steps.value_or(clock.steps));
  }
  /// The largest speed times dt / dx.
  [[nodiscard]] double courant_number() const {
    return model->largest_speed() * clock.dt() / grid().dx();
  }
};

/// Derives a, beta and the time step. They do not depend on the ranks, nor a and beta on the mesh.
Setup resolve(const Problem& problem);

/// 2^level times the cells and exactly 2^level times the steps.
Setup refine(Setup setup, Index level);

/// The text of an options file that repeats the computation.
std::string options_text(const Setup& setup);

}  // namespace aprelax
