#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aprelax {

// These limits on characters and on nested brackets bound the depth of the parser's recursion.
inline constexpr std::size_t kLongestFormula = 4000;
inline constexpr int kDeepestFormula = 100;

struct Token {
  enum class Kind { number, name, sign, end };

  Kind kind = Kind::end;
  /// The text of a name leaves out its module, such as "np.".
  std::string_view text;
  std::size_t position = 0;
  double value = 0;
  bool from_module = false;
};

/// Returns the formula on one line, with ASCII in place of Unicode signs.
std::string with_plain_signs(std::string_view text);

/// Returns views into `text`, followed by a token of the kind `end`. Refuses unmatched brackets.
std::vector<Token> tokens_of(std::string_view text);

/// Refuses the formula, with a caret under the place.
[[noreturn]] void refuse_formula(std::string_view text, std::size_t position,
                                 const std::string& what);

bool is_name(std::string_view word);

}  // namespace aprelax
