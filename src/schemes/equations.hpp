#pragma once

#include "equations/forcing.hpp"
#include "mesh/grid.hpp"
#include "schemes/entropy_guard.hpp"
#include "schemes/invariant_box.hpp"

namespace aprelax {

/// U_t + F(U)_x = S(U, x, t) - R(U) / eps(x) on a mesh: what every discretisation starts from.
struct Equations {
  ModelPtr model;
  Forcing forcing{};
  Grid grid{};
  bool periodic = true;
  Inflections inflections{};
  InvariantBox box{};

  [[nodiscard]] bool relaxes() const { return model->collision_count() > 0 && forcing.relaxes(); }
};

}  // namespace aprelax
