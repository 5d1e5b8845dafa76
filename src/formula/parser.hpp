#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "formula/expression.hpp"

namespace aprelax {

/// The names that a formula may use besides the built-in ones. A word stands for the name that it
/// spells exactly, and else for the one that differs only in letter case. Either way these names
/// come before the built-in ones.
struct Scope {
  std::vector<std::string> names;
  /// Is asked for one of `names` at each use, and may parse another formula into the same graph.
  std::function<Expressions::Id(const std::string& name)> meaning;
};

/// A scope whose meanings are all known beforehand.
using Symbols = std::map<std::string, Expressions::Id>;

/// Adds a formula to the graph. Refuses a bad one with a message that points at the place.
Expressions::Id parse_in_scope(std::string_view text, const Scope& scope, Expressions& graph);
Expressions::Id parse_formula(std::string_view text, const Symbols& symbols, Expressions& graph);

/// The value of a formula such as "2*pi" or "1/3". It may be infinite or NaN.
double constant_value(std::string_view text, const std::map<std::string, double>& constants);

/// The text to store: on one line, with pasted signs made plain, and in lower case unless one of
/// the declared names has a capital.
std::string plain_formula(std::string_view text, const std::vector<std::string>& declared = {});

/// Whether a user may declare this name.
bool is_free_name(const std::string& name);

}  // namespace aprelax
