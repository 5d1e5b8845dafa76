#pragma once

#include "data/profile.hpp"

namespace aprelax {

/// A profile that knows only its point values. Its cell averages come from adaptive quadrature:
/// right to round-off where it is smooth, and with a jump located by bisection.
class PointProfile : public Profile {
 public:
  explicit PointProfile(int fields) : fields_(fields) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const final;

 private:
  int fields_;
};

}  // namespace aprelax
