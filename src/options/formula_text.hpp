#pragma once

#include <memory>
#include <optional>

#include "formula/parser.hpp"
#include "options/value_types.hpp"
#include "support/table.hpp"

namespace aprelax {

struct UserNames {
  struct Definition {
    std::string text;
    std::string subject;
  };

  std::vector<std::string> declared{};
  std::map<std::string, Definition> definitions{};
  Tables tables{};
};

/// Holds a user's formula. Its faults are refused under the option's name.
struct FormulaText {
  std::string text;
  /// A message about the formula starts with this, such as "case.opts:3: -initial_h".
  std::string subject{};
  Constants constants{};
  /// The printed set-up shows this text.
  std::string label = text;
  std::shared_ptr<const UserNames> names = std::make_shared<UserNames>();

  /// Adds the formula to `graph`. The definitions that it uses see the same symbols. Of dx and
  /// inner, it may use only the `marks`.
  Expressions::Id parse(Symbols symbols, Expressions& graph,
                        std::vector<Operation> marks = {}) const;
};

using FieldFormulas = std::vector<std::optional<FormulaText>>;

/// Returns the fields that have one.
std::vector<int> fields_with(const FieldFormulas& formulas);

/// Makes field k stand for input k of the graph.
Symbols field_symbols(const std::vector<std::string>& fields, Expressions& graph);

}  // namespace aprelax
