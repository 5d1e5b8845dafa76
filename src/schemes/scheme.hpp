#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "schemes/equations.hpp"
#include "schemes/sweep_plan.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

struct StepParameters {
  Equations equations;
  double beta = 1;
  double dt = 0;
  double start_time = 0;
  /// The speed at which the scheme reaches its largest CFL number.
  double fastest_wave = INFINITY;
  /// For a snapshot: the length of the one step to take instead.
  std::optional<double> shorter_dt{};
  std::shared_ptr<const SweepPlan> sweeps{};

  [[nodiscard]] double step_length() const { return shorter_dt.value_or(dt); }
};

/// One sweep over a tile: a time step, or a part of an early one. A cell's result must not depend
/// on where in the tile it lies.
class Scheme {
 public:
  Scheme() = default;
  virtual ~Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;

  /// Returns false if one of the model's positive quantities may have reached zero.
  [[nodiscard]] virtual bool step(Tile& tile, Index sweep) const = 0;
  /// Where in a tile a row of the state now lies.
  [[nodiscard]] virtual Index place_of(Index row, const Tile& /*tile*/) const { return row; }
};

/// How a scheme deals with the source.
enum class Stiffness {
  /// Its step does not depend on eps.
  absorbed,
  /// Its step must resolve eps / beta.
  resolved,
  /// It solves the equations of eps = 0, whatever eps is.
  ignored
};

template <int kRows>
Index rows_per_variable(const ModelTraits& model, const Forcing& /*forcing*/) {
  return Index{kRows} * model.variable_count();
}

/// What is known of a scheme before it is built.
struct SchemeKind {
  std::string_view name;
  double default_cfl = 0.9;
  double largest_cfl = 1;
  /// How many cells one step reaches to either side.
  Index reach = 1;
  Index fewest_cells = 1;
  /// Of the state, history included.
  Index (*rows)(const ModelTraits&, const Forcing&) = rows_per_variable<1>;
  /// How many sweeps the formula of a multistep scheme spans.
  int span = 1;
  /// Roughly, a step's time against that of ap1.
  Index cost = 1;
  Stiffness stiffness = Stiffness::absorbed;
  bool uses_beta = true;
  std::unique_ptr<Scheme> (*make)(const StepParameters&);

  /// PETSc's TS does the stepping.
  [[nodiscard]] bool is_petsc() const { return make == nullptr; }
};

/// All schemes, the default first.
const std::vector<SchemeKind>& scheme_kinds();

}  // namespace aprelax
