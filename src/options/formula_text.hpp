#pragma once

#include <memory>
#include <optional>

#include "formula/parser.hpp"
#include "options/value_types.hpp"

namespace aprelax {

/// The names that a user has declared, and the formulas of those that are definitions.
struct UserNames {
  struct Definition {
    std::string text;
    std::string subject;
  };

  std::vector<std::string> declared{};
  std::map<std::string, Definition> definitions{};
};

/// A user's formula. Its faults are refused under the option's name.
struct FormulaText {
  std::string text;
  /// The start of a message about it, such as "case.opts:3: -initial_h".
  std::string subject{};
  Constants constants{};
  /// For the set-up.
  std::string label = text;
  std::shared_ptr<const UserNames> names = std::make_shared<UserNames>();

  /// A definition that it uses sees the same symbols.
  Expressions::Id parse(Symbols symbols, Expressions& graph) const;
};

/// One entry for each field.
using FieldFormulas = std::vector<std::optional<FormulaText>>;

/// Field k is input k.
Symbols field_symbols(const std::vector<std::string>& fields, Expressions& graph);

}  // namespace aprelax
