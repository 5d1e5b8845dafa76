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

/// What is known of a scheme before it is built.
struct SchemeKind {
  std::string_view name;
  double default_cfl;
  double largest_cfl;
  /// How many cells one step reaches to either side.
  Index reach;
  std::unique_ptr<Scheme> (*make)(const StepParameters&);
};

/// All schemes, the default first.
const std::vector<SchemeKind>& scheme_kinds();

}  // namespace aprelax
