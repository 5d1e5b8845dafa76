#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "problem/problem.hpp"

// Models and initial data from the user's formulas. Faults are refused under the option's name.
namespace aprelax {

using Constants = std::map<std::string, double>;

struct FormulaText {
  std::string option;
  std::string text;
  /// The start of a message about it, such as "case.opts:3: ".
  std::string place;
};

/// Without a relaxation formula, R = v - A.
ModelRecipe formula_recipe(const FormulaText& equilibrium,
                           const std::optional<FormulaText>& relaxation,
                           const Constants& constants);

/// One entry per field. A formula may use x, eps and the fields before its own. Where there is
/// none, a conserved field comes from `others`, and a relaxed field is at equilibrium.
InitialData formula_data(const ModelPtr& model,
                         const std::vector<std::optional<FormulaText>>& formulas,
                         const Constants& constants, const InitialData& others);

}  // namespace aprelax
