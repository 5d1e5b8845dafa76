#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "formula/expression.hpp"

namespace aprelax {

/// A scope lists the names that a formula may use. They take precedence over the built-in ones. A
/// word stands for the name that it spells exactly, or else for one that differs only in case.
struct Scope {
  std::vector<std::string> names;
  /// The parser calls this at each use of a name. It may parse another formula into the same graph.
  std::function<Expressions::Id(const std::string& name)> meaning;

  /// Those of the names that are listed here are functions of one argument.
  std::map<std::string, std::function<Expressions::Id(Expressions::Id)>> functions{};

  /// Of dx and inner, these may be used.
  std::vector<Operation> marks{};
};

using Symbols = std::map<std::string, Expressions::Id>;

/// Adds a formula to the graph. Refuses a bad one with a message that points at the place.
Expressions::Id parse_in_scope(std::string_view text, const Scope& scope, Expressions& graph);
Expressions::Id parse_formula(std::string_view text, const Symbols& symbols, Expressions& graph);

/// Returns the value of a formula such as "2*pi" or "1/3". It may be infinite or NaN.
double constant_value(std::string_view text, const std::map<std::string, double>& constants);

/// Returns the text to store, on one line and in ASCII signs. It is put in lower case unless one of
/// the declared names has a capital.
std::string plain_formula(std::string_view text, const std::vector<std::string>& declared = {});

/// Returns whether a user may declare this name.
bool is_free_name(const std::string& name);

}  // namespace aprelax
