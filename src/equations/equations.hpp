#pragma once

#include "equations/model.hpp"

namespace aprelax {

/// Holds U_t + F(U, x)_x = S(U, x, t) - R(U, x) / eps(x) on a mesh, and what the data imply.
struct Equations {
  ModelPtr model;
  Forcing forcing{};
  Grid grid{};
  bool periodic = true;
  /// The variables are of this size.
  double scale = 0;
  Inflections inflections{};
  /// It is null where nothing is to be kept, and for a scheme without a limiter.
  AdmissibleSetPtr admissible{};

  [[nodiscard]] bool relaxes() const { return model->has_relaxation() && forcing.relaxes(); }
};

}  // namespace aprelax
