#pragma once

#include <string>
#include <vector>

#include "problem/problem.hpp"

namespace aprelax {

struct RiemannData {
  State left;
  State right;
  double jump = 0;
};

InitialData initial_data(const RiemannData& data);

struct Preset {
  std::string name;
  std::string summary;
  std::string model;
  Problem problem;
  /// The initial data, where they are two states, so that options can replace a part.
  std::optional<RiemannData> riemann;
};

const std::vector<Preset>& presets();
const Preset& preset(const std::string& name);

}  // namespace aprelax
