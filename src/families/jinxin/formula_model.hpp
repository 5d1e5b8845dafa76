#pragma once

#include "equations/model.hpp"
#include "formula/expression.hpp"

namespace aprelax {

/// A(u) and R(u, v), where u and v are the graph's inputs 0 and 1.
struct SourceFormulas {
  Expressions graph;
  Expressions::Id equilibrium = 0;
  Expressions::Id source = 0;
};

/// Jin-Xin with this source and the constant a.
ModelPtr make_formula_model(SourceFormulas formulas, double a);

}  // namespace aprelax
