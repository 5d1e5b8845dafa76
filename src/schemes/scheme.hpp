#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "schemes/model.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

struct StepParameters {
  ModelPtr model;
  double eps = 0;
  double beta = 1;
  double dx = 1;
  double dt = 0;
};

/// One time step on a tile. A cell's result must not depend on where in the tile it lies.
class Scheme {
 public:
  Scheme() = default;
  virtual ~Scheme() = default;
  Scheme(const Scheme&) = delete;
  Scheme& operator=(const Scheme&) = delete;

  /// Returns false if the model's positive field may have reached zero.
  [[nodiscard]] virtual bool step(Tile& tile) const = 0;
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
  /// Rows of a tile, per field: the state, and room to work in.
  Index tile_copies = 1;
  /// Roughly, a step's time against that of ap1.
  Index cost = 1;
  Stiffness stiffness = Stiffness::absorbed;
  bool uses_beta = true;
  std::unique_ptr<Scheme> (*make)(const StepParameters&) = nullptr;
};

/// All schemes, the default first.
const std::vector<SchemeKind>& scheme_kinds();

}  // namespace aprelax
