#pragma once

#include <array>
#include <span>
#include <vector>

#include "parallel/communicator.hpp"

namespace aprelax {

/// Sums without rounding error, so that the result cannot depend on how the ranks share the terms.
class ExactSum {
 public:
  void add(double value);
  void add(const double* row, Index cells);
  /// Returns the rounded sum, or NaN if a term was not finite.
  [[nodiscard]] double value() const;

  /// Returns each sum's value over all ranks, by one reduction. All ranks must call it.
  static std::vector<double> totals(std::span<const ExactSum> sums, const Communicator& comm);

 private:
  // The digits reach from the last of a subnormal's 53 places to 2^90 times the largest double.
  static constexpr int kLowestExponent = -1126;
  static constexpr int kDigits = 70;

  void carry();

  std::array<Index, kDigits> digits_{};
  Index not_finite_ = 0;
};

}  // namespace aprelax
