#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace aprelax {

/// How much of the text after an option's name is its value.
enum class ValueKind { flag, word, list, formula };

struct OptionInfo {
  /// A name that ends in capitals, as -initial_FIELD, stands for all with that beginning.
  std::string name;
  ValueKind kind;
  std::string placeholder;
  std::string help;
};

struct OptionGroup {
  std::string title;
  std::vector<OptionInfo> options;
};

/// Our options, in the order of -help.
const std::vector<OptionGroup>& option_groups();

/// Null unless `name`, in lower case, is one of ours.
const OptionInfo* find_option(std::string_view name);

/// PETSc's options that it reads only after we have looked for unknown ones.
bool is_late_petsc_option(std::string_view name);

/// An option of PETSc's TS or of a solver under it.
bool is_solver_option(std::string_view name);

/// The names to suggest for a misspelt one.
std::vector<std::string> known_option_names();

}  // namespace aprelax
