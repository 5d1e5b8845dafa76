#pragma once

#include <string>
#include <vector>

#include "problem/problem.hpp"

namespace aprelax {

struct KnownModel {
  std::string name;
  /// The value of -jinxin_source, or empty. A model's first entry is its default.
  std::string source;
  ModelRecipe recipe;
};

const std::vector<KnownModel>& known_models();

/// An empty `source` gives the model's default.
const KnownModel& known_model(const std::string& name, const std::string& source = "");

}  // namespace aprelax
