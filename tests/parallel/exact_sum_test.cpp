#include "parallel/exact_sum.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "harness/random_data.hpp"

namespace aprelax::test {

TEST(ExactSum, TermsThatCancelLeaveNoTrace) {
  Random random(1);
  std::vector<double> terms;
  terms.reserve(6001);
  for (int i = 0; i < 3000; ++i) {
    terms.push_back(std::ldexp(random.between(-1, 1), static_cast<int>(random.below(2040)) - 1020));
  }
  terms.push_back(-0.1);
  for (int i = 0; i < 3000; ++i) terms.push_back(-terms[(i * 7) % 3000]);
  ExactSum sum;
  sum.add(terms.data(), std::ssize(terms));
  EXPECT_EQ(sum.value(), -0.1);
}

TEST(ExactSum, MatchesIntegerArithmetic) {
  Random random(2);
  std::vector<double> terms;
  __int128 expected = 0;
  for (int i = 0; i < 5000; ++i) {
    const auto term = static_cast<Index>(random.below(Index{1} << 53)) - (Index{1} << 51);
    terms.push_back(static_cast<double>(term));
    expected += term;
  }
  ExactSum sum;
  sum.add(terms.data(), std::ssize(terms));
  EXPECT_EQ(sum.value(), static_cast<double>(expected));
}

TEST(ExactSum, ANonFiniteTermGivesNan) {
  const std::vector<double> terms{1, INFINITY, 2};
  ExactSum sum;
  sum.add(terms.data(), 3);
  EXPECT_TRUE(std::isnan(sum.value()));
}

}  // namespace aprelax::test
