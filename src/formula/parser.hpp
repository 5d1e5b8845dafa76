#pragma once

#include <map>
#include <string>

#include "formula/expression.hpp"

namespace aprelax {

inline constexpr std::size_t kLongestFormula = 4000;
inline constexpr int kDeepestFormula = 100;

/// What the names in a formula stand for. They are in lower case.
using Symbols = std::map<std::string, Expressions::Id>;

/// The same formula on one line, in lower case, and with pasted signs made plain.
std::string plain_formula(std::string_view text);

/// Adds a formula to the graph. Refuses a bad one with a message that points at the place.
Expressions::Id parse_formula(std::string_view text, const Symbols& symbols, Expressions& graph);

/// The value of a formula such as "2*pi" or "1/3". It may be infinite or NaN.
double constant_value(std::string_view text, const std::map<std::string, double>& constants);

/// Whether a user may give this name to a constant.
bool is_free_name(const std::string& name);

}  // namespace aprelax
