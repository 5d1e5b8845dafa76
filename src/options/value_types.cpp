#include "options/value_types.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "formula/parser.hpp"
#include "support/error.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

/// "2^20" and "2**20", or a plain number.
std::optional<double> parse_count(const std::string& text) {
  const auto parts = split(replace_all(text, "**", "^"), '^');
  const auto base = parse_number(parts.front());
  if (!base || parts.size() == 1) return base;
  const auto exponent = parse_number(parts.back());
  if (parts.size() > 2 || !exponent || *base < 0) return {};
  return std::pow(*base, *exponent);
}

/// As "0,5, 1,5": every second comma has a space after it, and no other.
bool pairs_by_commas(const std::string& text) {
  const std::vector<std::string> parts = split(text, ',');
  for (std::size_t k = 1; k < parts.size(); ++k) {
    if (parts[k].starts_with(' ') != (k % 2 == 0)) return false;
  }
  return parts.size() >= 4 && parts.size() % 2 == 0;
}

constexpr const char* kDecimalComma = "; write a decimal point, not a comma";

}  // namespace

bool Flag::parse(const std::string& text) {
  const std::string word = lower_case(text);
  for (const char* yes : {"", "1", "true", "yes", "on"}) {
    if (word == yes) return true;
  }
  for (const char* no : {"0", "false", "no", "off"}) {
    if (word == no) return false;
  }
  refuse(" takes no value, or true or false, but ", in_quotes(text), " follows it");
}

std::string Text::write(const std::string& text) {
  return concat("\"", replace_all(text, "\"", R"("'"'")"), "\"");
}

std::string Formula::write(const std::string& text) { return Text::write(plain_formula(text)); }

std::string Choice::parse(const std::string& text) const {
  const std::vector<std::string> choices = names();
  std::string word = lower_case(trimmed(text));
  if (std::ranges::find(choices, word) != choices.end()) return word;
  refuse(": ", in_quotes(text), " is not one of ", join(choices, ", "), suggestion(word, choices));
}

double Number::parse(const std::string& text) const {
  const auto value = parse_number(lower_case(text) == ".inf" ? "inf" : text);  // as YAML spells it
  if (!value) {
    refuse(": ", in_quotes(text), " is not a number in the range of double precision",
           parse_number(replace_all(text, ",", ".")) ? kDecimalComma : "");
  }
  if (std::isinf(*value) && allowed != Allowed::zero_to_inf) {
    refuse(" must be finite, not ", in_quotes(text));
  }
  if (allowed == Allowed::positive && *value <= 0) {
    refuse(" must be positive, not ", in_quotes(text));
  }
  if (allowed != Allowed::finite && *value < 0) {
    refuse(" must be 0 or more, not ", in_quotes(text));
  }
  return *value + 0.0;  // -0 is 0
}

std::vector<double> Numbers::parse(const std::string& text) const {
  std::vector<double> list;
  for (const std::string& part : split(text, ',')) {
    if (trimmed(part).empty()) refuse(": a number is missing in ", in_quotes(text));
    // "0,001" and "0,5 1,5" are not the lists that they would be read as.
    const bool leading_zero = part.size() > 1 && part[0] == '0' && part[1] >= '0' && part[1] <= '9';
    const bool mixed = part != text && trimmed(part).find_first_of(" \t;") != std::string::npos;
    if (leading_zero || mixed || pairs_by_commas(text)) {
      refuse(": ", in_quotes(text), " is ambiguous", kDecimalComma,
             ", and commas between the numbers");
    }
    std::istringstream words(part);
    for (std::string word; words >> word;) list.push_back(Number{allowed}.parse(word));
  }
  return list;
}

Index Count::parse(const std::string& text) const {
  const auto value = parse_count(text);
  if (!value || *value != std::floor(*value)) {
    refuse(" must be a whole number, not ", in_quotes(text));
  }
  if (*value < static_cast<double>(least)) {
    refuse(" must be at least ", least, ", not ", in_quotes(text));
  }
  if (*value > static_cast<double>(most)) {
    refuse(": ", in_quotes(text), " is more than the limit of ", most);
  }
  return static_cast<Index>(*value);
}

double Duration::parse(const std::string& text) {
  if (parse_number(text)) return Number{Allowed::positive}.parse(text);
  const bool has_days = text.find('-') < text.find(':');
  const std::vector<std::string> parts = split(replace_all(text, "-", ":"), ':');
  double seconds = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const auto value = parse_number(parts[k]);
    const double base = has_days && k == 1 ? 24 : 60;
    if (!value || *value > 1e9 || (k > 0 && *value >= base) ||
        (has_days ? parts.size() != 4 : parts.size() > 3)) {
      refuse(": ", in_quotes(text), " is not SECONDS, HH:MM:SS or D-HH:MM:SS");
    }
    seconds = seconds * base + *value;
  }
  if (seconds <= 0) refuse(" must be positive, not ", in_quotes(text));
  return seconds;
}

}  // namespace aprelax
