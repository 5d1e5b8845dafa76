#pragma once

#include "relaxation/cell_solver.hpp"

namespace aprelax {

/// Solves R = 0 for some of the relaxed fields, while all other fields stay as they are.
class Completion : public Interface {
 public:
  Completion(const RelaxationFormulas& all, const std::vector<int>& missing);

  /// Their values on entry are a first guess. They become NaN where no zero is found.
  void operator()(States fields) const;

 private:
  void improve(States fields, bool needs_attraction) const;

  RelaxationFormulas formulas_;
  std::vector<double> scales_;
  CellSolver solver_{formulas_};
  Scratch change_{std::ssize(formulas_.relaxed)};
};

}  // namespace aprelax
