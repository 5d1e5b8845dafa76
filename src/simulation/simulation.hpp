#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/checkpoint_file.hpp"
#include "io/output_file.hpp"
#include "simulation/stepper.hpp"

namespace aprelax {

/// The blocks that a run uses where the smallest rank has `share` cells. Collective.
Blocking plan_blocking(const Setup& setup, const Communicator& comm, Index share);

/// Is shown the variables in at most kBatchCells cells.
using VariableVisitor = std::function<void(Range batch, Rows variables)>;
/// Shows those of some of this rank's cells, at one time.
using VariableSource = std::function<void(Range cells, const VariableVisitor&)>;

/// The distributed state of one run, and the means to step it.
class Simulation {
 public:
  /// Collective. Starts from the cell averages of the initial data.
  Simulation(Setup setup, Partition partition);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Partition& partition() const { return partition_; }
  [[nodiscard]] const Blocking& blocking() const { return blocking_; }
  [[nodiscard]] Index step() const { return step_; }
  [[nodiscard]] double time() const { return setup_.clock.time(step_); }

  /// Collective, with one reduction at the end. Throws on all ranks if the solution broke down.
  void advance(Index steps);

  /// All that the scheme needs to go on from here.
  [[nodiscard]] DistributedRows state() const {
    return {partition_, state_.rows(), state_.row_count()};
  }
  /// Over all ranks.
  [[nodiscard]] double state_bytes() const {
    return static_cast<double>(partition_.cells() * state_.row_count()) * sizeof(double);
  }
  /// Collective. What a checkpoint needs besides state().
  void save(Notes& notes) const;
  /// Collective. Jumps from the start to the checkpoint's step.
  void restore(const SavedCheckpoint& saved);

  /// The fields in some of this rank's cells.
  void read(Range cells, Rows fields) const;
  /// Calls visit(cells, fields) on this rank's cells, at most kBatchCells at a time.
  void for_each_batch(const FieldReader& visit) const;
  /// Collective. This rank's characteristic variables, with ghosts from its neighbours.
  [[nodiscard]] Rows characteristics();

  [[nodiscard]] VariableSource variables_at_start() const;
  [[nodiscard]] VariableSource variables() const;
  /// Collective. After a further, shorter step of `dt`, which is not kept.
  [[nodiscard]] VariableSource variables_ahead(double dt);
  [[nodiscard]] FieldReader fields_of(VariableSource source) const;

 private:
  [[nodiscard]] Range local(Range cells) const;

  [[nodiscard]] std::optional<DomainEnds> domain_ends() const;
  void start(Range cells, Rows state) const;
  [[noreturn]] void report(const Breakdown& breakdown, double time) const;

  Setup setup_;
  Partition partition_;
  Blocking blocking_;
  GhostExchange exchange_;
  std::unique_ptr<Stepper> stepper_;
  /// The characteristic variables and then the scheme's history, with room for ghosts.
  RowBuffer state_;
  Index step_ = 0;
  Index history_start_ = 0;
};

}  // namespace aprelax
