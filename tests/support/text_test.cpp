#include "support/text.hpp"

#include <gtest/gtest.h>

#include <bit>
#include <cmath>

#include "harness/random_data.hpp"

namespace aprelax::test {

TEST(Numbers, ReadAsPeopleWriteThem) {
  EXPECT_EQ(parse_number("4D-3"), 0.004);
  EXPECT_EQ(parse_number(" +.5 "), 0.5);
  EXPECT_EQ(parse_number("\u22121e\u22123"), -0.001);
  EXPECT_EQ(parse_number("Inf"), INFINITY);
}

TEST(Numbers, AreRefusedUnlessWhole) {
  for (const char* text :
       {"", "1,5", "1e", "1 2", "nan", "1e999", "1e-999", "+-1", "0x10", "1.5f"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

TEST(Numbers, ExactTextReadsBack) {
  std::mt19937_64 bits(1);
  for (int i = 0; i < 20000; ++i) {
    const auto value = std::bit_cast<double>(bits());
    if (std::isnan(value)) continue;
    ASSERT_EQ(parse_number(exact_text(value)), value);
  }
}

TEST(Text, SuggestsOnlyNearNames) {
  const std::vector<std::string> names{"-eps", "-beta", "-output"};
  EXPECT_EQ(suggestion("-ouptut", names), "; did you mean -output?");
  EXPECT_EQ(suggestion("-epsilon", names), "; did you mean -eps?");
  EXPECT_EQ(suggestion("-viscosity", names), "");
}

TEST(Text, UsersWordsCannotBreakAMessage) {
  EXPECT_EQ(in_quotes("a\nb\x1b"), "'a\\x0ab\\x1b'");
  EXPECT_LT(in_quotes(std::string(100000, 'x')).size(), 300U);
}

}  // namespace aprelax::test
