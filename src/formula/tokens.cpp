#include "formula/tokens.hpp"

#include <algorithm>
#include <array>

#include "support/error.hpp"

namespace aprelax {
namespace {

/// A sign comes before its own prefixes, so the first match is the longest.
constexpr std::array<std::string_view, 29> kSigns{
    "**", "//", ".^", ".*", "./", "<=", ">=", "==", "!=", "~=", "&&", "||", "+", "-", "*",
    "/",  "^",  "%",  "<",  ">",  "&",  "|",  "~",  "!",  "?",  ":",  ",",  "(", ")"};
constexpr std::array<std::string_view, 5> kModules{"np.", "numpy.", "math.", "scipy.special.",
                                                   "special."};

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_name(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool in_name(char c) { return starts_name(c) || is_digit(c); }
char character(std::string_view text, std::size_t at) { return at < text.size() ? text[at] : ' '; }

Token number_at(std::string_view text, std::size_t begin) {
  std::size_t end = std::min(text.find_first_not_of("0123456789.", begin), text.size());
  // The last point of "1.5.*x" belongs to the operator.
  if (text[end - 1] == '.' && text.find('.', begin) < end - 1) --end;
  if (std::string_view("eEdD").find(character(text, end)) != std::string_view::npos) {
    const char next = character(text, end + 1);
    const std::size_t digits = end + (next == '+' || next == '-' ? 2 : 1);
    if (is_digit(character(text, digits))) {
      end = std::min(text.find_first_not_of("0123456789", digits), text.size());
    }
  }
  const std::string_view word = text.substr(begin, end - begin);
  const auto value = parse_number(word);
  if (!value) refuse_formula(text, begin, "this is not a valid number");
  return {Token::Kind::number, word, begin, *value};
}

Token name_at(std::string_view text, std::size_t begin) {
  std::size_t first = begin;
  for (const std::string_view module : kModules) {
    if (lower_case(text.substr(begin, module.size())) == module &&
        starts_name(character(text, begin + module.size()))) {
      first += module.size();
    }
  }
  std::size_t end = first;
  while (in_name(character(text, end))) ++end;
  return {Token::Kind::name, text.substr(first, end - first), first, 0, first != begin};
}

Token token_at(std::string_view text, std::size_t at) {
  const char c = text[at];
  if (is_digit(c) || (c == '.' && is_digit(character(text, at + 1)))) return number_at(text, at);
  if (starts_name(c)) return name_at(text, at);
  for (const std::string_view sign : kSigns) {
    if (text.substr(at).starts_with(sign)) return {Token::Kind::sign, sign, at};
  }
  refuse_formula(text, at,
                 c == '='   ? "give only the right-hand side, or compare with ==,"
                 : c == '@' ? "give only the formula, without @(...),"
                            : "this character has no meaning in a formula");
}

}  // namespace

std::string with_plain_signs(std::string_view text) {
  std::string plain = with_plain_minus(text);
  for (const auto& [from, to] : {std::pair{"\u03c0", "pi"},
                                 {"\u00d7", "*"},
                                 {"\u00b7", "*"},
                                 {"\u00b2", "^2"},
                                 {"\u00b3", "^3"},
                                 {"\u2264", "<="},
                                 {"\u2265", ">="},
                                 {"\u00a0", " "},
                                 {"\t", " "},
                                 {"\n", " "},
                                 {"\r", " "}}) {
    plain = replace_all(plain, from, to);
  }
  return plain;
}

std::vector<Token> tokens_of(std::string_view text) {
  if (text.size() > kLongestFormula) {
    refuse("the formula has ", text.size(), " characters; the limit is ", kLongestFormula);
  }
  if (text.ends_with(';')) text.remove_suffix(1);  // MATLAB ends a line with it.
  std::vector<Token> tokens;
  std::vector<std::size_t> open;
  for (std::size_t at = text.find_first_not_of(' '); at < text.size();) {
    const Token& token = tokens.emplace_back(token_at(text, at));
    if (token.text == "(") open.push_back(at);
    if (std::ssize(open) > kDeepestFormula) {
      refuse_formula(text, at, concat("brackets nest deeper than the limit of ", kDeepestFormula));
    }
    if (token.text == ")") {
      if (open.empty()) refuse_formula(text, at, "this bracket closes nothing");
      open.pop_back();
    }
    at = text.find_first_not_of(' ', token.position + token.text.size());
  }
  if (!open.empty()) refuse_formula(text, open.back(), "this bracket is not closed");
  tokens.push_back({Token::Kind::end, "", text.size()});
  return tokens;
}

void refuse_formula(std::string_view text, std::size_t position, const std::string& what) {
  constexpr std::size_t kContext = 60;  // The message shows this much on each side.
  const std::size_t first = position - std::min(position, kContext);
  refuse(what, " at character ", position + 1, "\n  ", printable(text.substr(first, 2 * kContext)),
         "\n  ", std::string(position - first, ' '), "^");
}

bool is_name(std::string_view word) {
  return !word.empty() && starts_name(word[0]) && std::ranges::all_of(word, in_name);
}

}  // namespace aprelax
