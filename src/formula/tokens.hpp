#pragma once

#include <string>
#include <string_view>
#include <vector>

// The words of a formula, before grammar.
namespace aprelax {

inline constexpr std::size_t kLongestFormula = 4000;
inline constexpr int kDeepestFormula = 100;

struct Token {
  enum class Kind { number, name, sign, end };

  Kind kind = Kind::end;
  /// A name has lost its module, such as "np.".
  std::string_view text;
  std::size_t position = 0;
  double value = 0;
  bool from_module = false;
};

/// The same formula on one line, with pasted signs made plain.
std::string with_plain_signs(std::string_view text);

/// Views into `text`, whose brackets match. The last is of the kind `end`.
std::vector<Token> tokens_of(std::string_view text);

/// Refuses the formula, with a caret under the place.
[[noreturn]] void refuse_formula(std::string_view text, std::size_t position,
                                 const std::string& what);

bool is_name(std::string_view word);

}  // namespace aprelax
