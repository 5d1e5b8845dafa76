#pragma once

#include <string>

#include "harness/files.hpp"

namespace aprelax::test {

/// The scheme ap1 as the paper writes it: scalar, in flux form on the fields, one step at a time
/// and in extended precision. It shares no code with the solver.
struct Oracle {
  /// "broadwell", or a Jin-Xin source.
  std::string source;
  double a = 1;
  double eps = 0;
  double beta = 1;
  double dx = 1;
  std::string left = "periodic";
  std::string right = "periodic";

  /// One step of each length in `steps`.
  [[nodiscard]] Fields advance(const Fields& initial, const std::vector<double>& steps) const;
};

}  // namespace aprelax::test
