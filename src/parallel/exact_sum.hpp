#pragma once

#include <array>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"

namespace aprelax {

/// A sum without rounding error, so that it cannot depend on how the terms are split among ranks.
class ExactSum {
 public:
  void add(double value);
  void add(const double* row, Index cells);
  /// The sum, rounded; NaN if a term was not finite.
  [[nodiscard]] double value() const;

  /// Each sum's value over all ranks, in one reduction.
  static std::vector<double> totals(std::span<const ExactSum> sums, const Communicator& comm);

 private:
  // A fixed-point number: digit k counts units of 2^(32 k + kLowestExponent).
  static constexpr int kLowestExponent = -1126;
  static constexpr int kDigits = 70;

  void carry();

  std::array<Index, kDigits> digits_{};
  Index not_finite_ = 0;
};

}  // namespace aprelax
