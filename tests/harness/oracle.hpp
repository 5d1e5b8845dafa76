#pragma once

#include <string>

#include "harness/files.hpp"
#include "setup/setup.hpp"

namespace aprelax::test {

/// The schemes as the paper writes them: scalar, in flux form on the fields, one step at a time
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
  /// "ap1", "explicit" or "limit".
  std::string scheme = "ap1";

  /// One step of each length in `steps`.
  [[nodiscard]] Fields advance(const Fields& initial, const std::vector<double>& steps) const;
};

/// The oracle's final state for a run of a built-in model.
Fields oracle_solution(const Setup& setup);

}  // namespace aprelax::test
