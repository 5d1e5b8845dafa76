#pragma once

#include <petscts.h>

#include "simulation/mesh_vec.hpp"
#include "simulation/stepper.hpp"

namespace aprelax {

/// Holds a TS with options of its own, and runs its monitors and views. All active ranks must make
/// each call, with its database in force.
class ViewedTs : public Interface {
 public:
  /// Unless `with_solution` is set, `state` is an empty Vec.
  ViewedTs(const Setup& setup, const Partition& partition,
           const std::map<std::string, std::string>& options, bool with_solution);

  /// Call it once the TS has its equations. Refuses a monitor that PETSc does not know.
  void set_from_options() const;
  void monitor(Index step, double time) const;
  /// Prints the views that are due at the end of the run.
  void view() const;
  [[nodiscard]] std::vector<std::string> unused_options() const;

  PetscDatabase database;
  OwnedVec state;
  PetscOwner<TS, TSDestroy> ts;
};

/// Steps the semi-discrete equations with such a TS, and puts the database in force by itself.
class TsStepper : public ViewedTs {
 public:
  using ViewedTs::ViewedTs;

  /// Advances this rank's `fields` from `step` to the time `until`, or throws Status::breakdown.
  virtual void advance(Rows fields, Index step, double until) = 0;

  /// It is set if TS chooses its own steps.
  bool adapts = false;
};

/// A `quiet` stepper ignores the options for monitors and viewers.
std::unique_ptr<TsStepper> make_ts_stepper(const Setup& setup, const Partition& partition,
                                           std::optional<DomainEnds> ends, bool quiet);

/// Returns the TS type, with its variant if that is known, such as "arkimex 4".
std::string ts_method(const Problem& problem);

/// Returns whether the TS type needs no nonlinear or linear solver.
bool is_explicit_ts(const Problem& problem);

/// Estimates the memory of TS's stages, vectors and matrices, as a multiple of that of the fields.
double ts_copies(const Setup& setup);

/// Returns whether an option of TS only prints, and so changes no result.
bool only_prints(const std::string& option);

/// Returns whether such an option works with our own schemes too.
bool serves_every_scheme(const std::string& option);

}  // namespace aprelax
