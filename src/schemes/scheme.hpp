#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/model.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

struct StepParameters {
  ModelPtr model;
  double eps = 0;
  double beta = 1;
  double dx = 1;
  double dt = 0;
  /// For a snapshot: the length of the one step to take instead.
  std::optional<double> shorter_dt;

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

  /// Returns false if the model's positive field may have reached zero.
  [[nodiscard]] virtual bool step(Tile& tile, Index sweep) const = 0;
  /// Where among a tile's copies of the variables one of the state's now lies.
  [[nodiscard]] virtual Index place_of(Index copy, const Tile& /*tile*/) const { return copy; }
  /// In units of dt.
  [[nodiscard]] virtual double length_of(Index /*sweep*/) const { return 1; }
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

/// What is known of a scheme before it is built.
struct SchemeKind {
  std::string_view name;
  double default_cfl = 0.9;
  double largest_cfl = 1;
  /// How many cells one step reaches to either side.
  Index reach = 1;
  /// Rows per field: of the state, history included, and of a tile, with its room to work in.
  Index state_copies = 1;
  Index tile_copies = 1;
  /// The sweeps that each of the first few steps takes; a later step takes one.
  std::span<const Index> start_sweeps{};
  /// Roughly, a step's time against that of ap1.
  Index cost = 1;
  Stiffness stiffness = Stiffness::absorbed;
  bool uses_beta = true;
  std::unique_ptr<Scheme> (*make)(const StepParameters&) = nullptr;

  [[nodiscard]] Index sweeps_before(Index step) const;
  /// The step that a sweep is part of, counted from 1.
  [[nodiscard]] Index step_of(Index sweep) const;
  /// PETSc's TS does the stepping.
  [[nodiscard]] bool is_petsc() const { return make == nullptr; }
};

/// All schemes, the default first.
const std::vector<SchemeKind>& scheme_kinds();

}  // namespace aprelax
