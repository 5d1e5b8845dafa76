#include "options/value_types.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "formula/parser.hpp"
#include "formula/tokens.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Returns the value of a formula, or nothing if it is not finite. A fault in it sets `reason`.
std::optional<double> formula_value(const std::string& text, const Constants& constants,
                                    std::string* reason = nullptr) {
  try {
    const double value = constant_value(text, constants);
    if (std::isfinite(value)) return value;
  } catch (const Error& error) {
    if (reason != nullptr) *reason = error.what();
  }
  return {};
}

/// Splits at the commas outside brackets.
std::vector<std::string> list_items(const std::string& text) {
  std::vector<std::string> items(1);
  int depth = 0;
  for (const char c : text) {
    if (c == '(') ++depth;
    if (c == ')') --depth;
    if (c == ',' && depth <= 0) {
      items.emplace_back();
    } else {
      items.back() += c;
    }
  }
  return items;
}

/// Spaces separate numbers, as in "0 -1" and "0 2*pi", unless they lie within one formula.
std::vector<std::string> numbers_in(const std::string& item, const Constants& constants) {
  std::vector<std::string> words;
  std::istringstream stream(item);
  for (std::string word; stream >> word;) words.push_back(word);
  const bool apart = std::ranges::all_of(words, [&](const std::string& word) {
    return parse_number(word) || word == ".inf" || formula_value(word, constants);
  });
  return apart ? words : std::vector{std::string(trimmed(item))};
}

/// Recognises decimal commas as in "0,5, 1,5", where only every second comma has a space after it.
bool pairs_by_commas(const std::string& text) {
  const std::vector<std::string> parts = list_items(text);
  for (std::size_t k = 1; k < parts.size(); ++k) {
    if (parts[k].starts_with(' ') != (k % 2 == 0)) return false;
  }
  return parts.size() >= 4 && parts.size() % 2 == 0;
}

constexpr std::size_t kMostNames = 1000;  // No model has nearly this many fields.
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

double Number::parse(const std::string& text, const Constants& constants) const {
  std::string reason;
  auto value = parse_number(lower_case(text) == ".inf" ? "inf" : text);  // YAML writes .inf.
  if (!value) value = formula_value(text, constants, &reason);
  if (!value) {
    refuse(": ", in_quotes(text), " is not a number in the range of double precision",
           parse_number(replace_all(text, ",", ".")) ? kDecimalComma
           : reason.empty()                          ? ""
                                                     : ", nor a constant formula: " + reason);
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
  return *value + 0.0;  // Adding 0 turns -0 into 0.
}

std::vector<double> Numbers::parse(const std::string& text, const Constants& constants) const {
  std::vector<double> list;
  for (const std::string& item : list_items(text)) {
    const std::vector<std::string> words = numbers_in(item, constants);
    if (words.empty()) refuse(": a number is missing in ", in_quotes(text));
    // "0,001" and "0,5 1,5" are not the lists that they would be read as.
    const bool leading_zero = item.size() > 1 && item[0] == '0' && item[1] >= '0' && item[1] <= '9';
    const bool mixed = item != text && (words.size() > 1 || item.find(';') != std::string::npos);
    if (leading_zero || mixed || pairs_by_commas(text)) {
      refuse(": ", in_quotes(text), " is ambiguous", kDecimalComma,
             ", and commas between the numbers");
    }
    // "2*pi -1" could be one number or two.
    if (words.size() > 1 &&
        !std::ranges::all_of(words,
                             [](const auto& word) { return parse_number(word).has_value(); }) &&
        formula_value(item, constants)) {
      refuse(": ", in_quotes(text),
             " is ambiguous; put commas between numbers, or no spaces in a formula");
    }
    for (const std::string& word : words) list.push_back(Number{allowed}.parse(word, constants));
  }
  return list;
}

std::vector<std::string> Names::parse(const std::string& text) {
  std::vector<std::string> names;
  std::istringstream stream(replace_all(text, ",", " "));
  for (std::string name; stream >> name;) {
    if (!is_name(name)) refuse(": ", in_quotes(name), " is not a name of letters, digits and _");
    if (std::ranges::count(names, name) > 0) refuse(" lists ", printable(name), " twice");
    if (names.size() == kMostNames) refuse(" has more than the limit of ", kMostNames, " names");
    names.push_back(name);
  }
  if (names.empty()) refuse(" needs names, with commas between them");
  return names;
}

Index Count::parse(const std::string& text, const Constants& constants) const {
  std::string reason;
  auto value = parse_number(text);
  if (!value) {
    value = formula_value(text, constants, &reason);
    constexpr double kCountRounding = 4e-16;  // 0.3/0.1 misses 3 by one rounding error.
    if (value && std::abs(*value - std::round(*value)) < kCountRounding * *value)
      value = std::round(*value);
  }
  if (!value || *value != std::floor(*value)) {
    refuse(" must be a whole number, not ", in_quotes(text), reason.empty() ? "" : ": ", reason);
  }
  if (*value < static_cast<double>(least)) {
    refuse(" must be at least ", least, ", not ", in_quotes(text));
  }
  if (*value > static_cast<double>(most)) {
    refuse(": ", in_quotes(text), " is more than the limit of ", most);
  }
  return static_cast<Index>(*value);
}

double Duration::parse(const std::string& text, const Constants& constants) {
  // A dash is not a minus here, since to Slurm 1-12 is a day and a half.
  if (parse_number(text) ||
      (text.find_first_of(":-") == std::string::npos && formula_value(text, constants)))
    return Number{Allowed::positive}.parse(text, constants);
  constexpr double kLargestTimePart = 1e9;  // It refuses "inf", and exceeds any real time limit.
  const bool has_days = text.find('-') < text.find(':');
  const std::vector<std::string> parts = split(replace_all(text, "-", ":"), ':');
  double seconds = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const auto value = parse_number(parts[k]);
    const double base = has_days && k == 1 ? 24 : 60;
    if (!value || *value > kLargestTimePart || (k > 0 && *value >= base) ||
        (has_days ? parts.size() != 4 : parts.size() > 3)) {
      refuse(": ", in_quotes(text), " is not SECONDS, HH:MM:SS or D-HH:MM:SS");
    }
    seconds = seconds * base + *value;
  }
  if (seconds <= 0) refuse(" must be positive, not ", in_quotes(text));
  return seconds;
}

}  // namespace aprelax
