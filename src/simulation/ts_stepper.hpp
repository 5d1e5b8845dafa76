#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mesh/partition.hpp"
#include "problem/setup.hpp"
#include "schemes/tile_sweep.hpp"

namespace aprelax {

/// Steps the semi-discrete equations with PETSc's TS. Collective over the active ranks.
class TsStepper {
 public:
  /// A `quiet` one ignores the options for monitors and viewers.
  TsStepper(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends,
            bool quiet);
  ~TsStepper();
  TsStepper(const TsStepper&) = delete;
  TsStepper& operator=(const TsStepper&) = delete;

  /// Advances this rank's `fields` from the clock's `step` to the time `until`.
  /// If TS gives up, throws Status::breakdown.
  void advance(Rows fields, Index step, double until);

  /// Whether TS chooses its own steps.
  [[nodiscard]] bool adapts() const;
  /// The options that PETSc has not asked for.
  [[nodiscard]] std::vector<std::string> unused_options() const;

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

/// The TS type, with its variant if that is known: "arkimex 4".
std::string ts_method(const Problem& problem);

/// Whether the type needs no nonlinear or linear solver.
bool is_explicit_ts(const Problem& problem);

/// About how many times the memory of the fields TS takes, for its stages, vectors and matrices.
double ts_copies(const Setup& setup);

}  // namespace aprelax
