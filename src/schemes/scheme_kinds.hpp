#pragma once

#include <string_view>

#include "schemes/scheme.hpp"

namespace aprelax {

/// Says how a scheme deals with the relaxation.
enum class Stiffness {
  /// Its step does not depend on eps.
  absorbed,
  /// Its step must resolve eps / beta.
  resolved,
  /// It solves the equations of eps = 0, whatever eps is.
  ignored
};

template <int kRows>
Index rows_per_variable(const Model& model, const Forcing& /*forcing*/) {
  return Index{kRows} * model.cell_rows();
}

/// Holds what is known of a scheme before it is built.
struct SchemeKind {
  std::string_view name;
  double default_cfl = 0.9;
  double largest_cfl = 1;
  /// One sweep reaches this many cells to either side.
  Index reach = 1;
  Index fewest_cells = 1;
  /// Returns the number of rows in the state, its history included.
  Index (*rows)(const Model&, const Forcing&) = rows_per_variable<1>;
  /// Above 1, this order in time comes with a limiter and a graded start.
  int order = 1;
  /// Its formula spans as many sweeps as its order.
  bool has_history = false;
  /// A sweep takes about this many times as long as one of ap1.
  Index cost = 1;
  Stiffness stiffness = Stiffness::absorbed;
  bool uses_beta = true;
  /// It is null where PETSc's TS does the stepping.
  std::unique_ptr<Scheme> (*make)(const Equations&, std::optional<double> beta);

  [[nodiscard]] bool is_petsc() const { return make == nullptr; }
};

/// Returns all schemes, the default first.
const std::vector<SchemeKind>& scheme_kinds();
/// Returns IMEX-BDF2, which no job can ask for. A checkpoint that holds no derived values got its
/// steps from a pilot run of this scheme, so only this one finds them again.
const SchemeKind& first_pilot_kind();

}  // namespace aprelax
