#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mesh/partition.hpp"
#include "schemes/tile_sweep.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Steps the semi-discrete equations with PETSc's TS. All active ranks must make each call.
class TsStepper {
 public:
  /// A `quiet` stepper ignores the options for monitors and viewers.
  TsStepper(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends,
            bool quiet);
  ~TsStepper();

  /// Advances this rank's `fields` from `step` to the time `until`, or throws Status::breakdown.
  void advance(Rows fields, Index step, double until);

  /// Returns whether TS chooses its own steps.
  [[nodiscard]] bool adapts() const;
  [[nodiscard]] std::vector<std::string> unused_options() const;

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

/// Returns the TS type, with its variant if that is known, such as "arkimex 4".
std::string ts_method(const Problem& problem);

/// Returns whether the TS type needs no nonlinear or linear solver.
bool is_explicit_ts(const Problem& problem);

/// Estimates the memory of TS's stages, vectors and matrices, as a multiple of that of the fields.
double ts_copies(const Setup& setup);

}  // namespace aprelax
