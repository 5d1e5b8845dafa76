#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/checkpoint_file.hpp"
#include "io/output_file.hpp"
#include "simulation/pace.hpp"
#include "simulation/steady_state.hpp"
#include "simulation/stepper.hpp"

namespace aprelax {

/// Splits the mesh so that each active rank has the scheme's reach. All ranks must call it.
inline Partition partition_of(const Setup& setup, const Communicator& comm) {
  return {comm, setup.grid().cells, setup.problem.scheme.reach};
}

/// Returns the blocks of a run whose smallest rank has `share` cells. All ranks must call it.
Blocking plan_blocking(const Setup& setup, const Communicator& comm, Index share);

/// Describes how a mesh will be spread over the ranks, without allocating it.
struct Resources {
  int ranks = 1;
  int active_ranks = 1;
  /// The ranks take this many steps per exchange. It is 0 if there is no exchange.
  Index block_steps = 1;
  /// This counts only the cells. The libraries take some tens of MB more.
  double bytes_per_rank = 0;
};

/// Refuses if some node lacks the memory for `copies` times the state. All ranks must call it.
Resources plan_resources(const Setup& setup, const Communicator& comm, double copies);

/// Uses `name` or, if it is empty, the fastest set that every rank has. Nodes may differ, and
/// results must not depend on which of them holds a cell. All ranks must call it.
void use_common_instruction_set(const std::string& name, const Communicator& comm);

/// It is shown the fields or the variables in at most kBatchCells cells.
using BatchVisitor = std::function<void(Range batch, States states)>;
/// It shows the variables in some of this rank's cells, at one time.
using VariableSource = std::function<void(Range cells, const BatchVisitor&)>;

/// Holds the distributed state of one run. All ranks must call whatever makes, steps, saves or
/// restores it.
class Simulation {
 public:
  /// It starts from the cell averages of the initial data.
  Simulation(Setup setup, Partition partition);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] const Blocking& blocking() const { return blocking_; }
  [[nodiscard]] Index step() const { return step_; }
  [[nodiscard]] double time() const { return clock().time(step_); }
  /// It holds the next step, and changes where the step follows the solution.
  [[nodiscard]] const Clock& clock() const { return pace_.clock(); }
  [[nodiscard]] bool is_finished() const {
    return is_steady_ || step_ == std::min(clock().steps, setup_.last_step());
  }

  /// Returns whether -steady_tolerance has ended the run.
  [[nodiscard]] bool is_steady() const { return is_steady_; }

  /// Returns what that tolerance bounds, from a further step that is not kept. All ranks must call
  /// it.
  [[nodiscard]] double residual();

  /// Returns the last one that the tolerance was tested on, or infinity.
  [[nodiscard]] double last_residual() const { return last_residual_; }

  /// Returns the loads on the walls at a `time` in the next step. All ranks must call it.
  [[nodiscard]] std::vector<double> wall_loads(double time) {
    return stepper_->wall_loads(state_.rows(), step_, time);
  }

  [[nodiscard]] Index expected_steps() const {
    return std::min(pace_.expected_steps(), setup_.last_step());
  }
  [[nodiscard]] double mean_dt() const;

  /// Takes so many steps, or as many as are left. It throws on all ranks if the solution broke
  /// down.
  void advance(Index steps);
  /// Takes at most so many, and stops where the clock changes. That needs one reduction, at the
  /// end.
  void advance_on_clock(Index steps);
  /// Makes the next step as short as taking it would. A snapshot within it then cannot fail.
  void settle_next_step();

  /// Returns all that the scheme needs to go on from here.
  [[nodiscard]] DistributedRows state() const {
    return {partition_, state_.rows(), state_.row_count()};
  }
  /// Counts those of all ranks.
  [[nodiscard]] double state_bytes() const {
    return static_cast<double>(partition_.cells() * state_.row_count()) * sizeof(double);
  }
  /// Notes what a checkpoint needs besides state().
  void save(Notes& notes) const;
  /// Jumps from the start to the checkpoint's step.
  void restore(const SavedCheckpoint& saved);

  [[nodiscard]] std::optional<DomainEnds> domain_ends() const;
  /// Writes the fields in some of this rank's cells.
  void read(Range cells, Rows fields) const;
  /// Returns the model's coefficients, from the first of some of this rank's cells.
  [[nodiscard]] Rows coefficients(Range cells) const;

  /// Shows the fields in all of this rank's cells.
  void for_each_batch(const BatchVisitor& visit) const;
  /// Returns this rank's variables, with ghosts from its neighbours. All ranks must call it.
  [[nodiscard]] Rows with_ghosts();

  [[nodiscard]] VariableSource variables_at_start() const;
  [[nodiscard]] VariableSource variables() const;
  /// These follow a further, shorter step of `dt`, which is not kept. All ranks must call it.
  [[nodiscard]] VariableSource variables_ahead(double dt);
  [[nodiscard]] FieldReader fields_of(VariableSource source) const;

 private:
  [[nodiscard]] Range local(Range cells) const;

  void start(Range cells, Rows state) const;
  void fill_coefficients();
  /// Returns the first step that failed on any rank, or else one after the last, and the speed of
  /// the fastest wave in the last.
  std::pair<Index, double> try_steps(Index steps, std::optional<Breakdown>& own);
  /// Returns the state to where those steps began.
  void go_back();
  void shorten_or_report(Index failed, const std::optional<Breakdown>& own);
  [[noreturn]] void report(const Breakdown& breakdown, double time) const;

  Setup setup_;
  Pace pace_{setup_};
  Partition partition_;
  Blocking blocking_;
  GhostExchange exchange_;
  std::unique_ptr<Stepper> stepper_;
  /// It holds the variables, the coefficients and the scheme's history, with room for ghosts.
  RowBuffer state_;
  /// A step that follows the solution keeps the last state that is known to be sound.
  RowBuffer saved_;
  Index step_ = 0;
  Index history_start_ = setup_.clock().first;

  /// With a tolerance for the steady state, this has seen the sizes of the data.
  std::optional<ResidualMeter> meter_;
  double settled_time_ = 0;
  double last_residual_ = HUGE_VAL;
  bool is_steady_ = false;
};

}  // namespace aprelax
