#include "support/parse_number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/text.hpp"

namespace aprelax {

std::string with_plain_minus(std::string_view text) {
  std::string plain(text);
  if (plain.find('\xe2') == std::string::npos) return plain;  // Each dash starts with this byte.
  for (const char* dash : {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"}) {
    plain = replace_all(plain, dash, "-");
  }
  return plain;
}

std::optional<double> parse_number(std::string_view text) {
  std::string plain = with_plain_minus(trimmed(text));
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::ranges::replace_if(
      plain, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double value = 0;
  const char* end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (error != std::errc{} || stop != end || std::isnan(value)) return {};
  return value;
}

}  // namespace aprelax
