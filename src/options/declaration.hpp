#pragma once

#include "options/value_types.hpp"

namespace aprelax {

struct Section {
  int position;
  const char* title;
  /// The options belong to this family, if it is named. Giving one of them chooses the family.
  std::string_view family{};
};

inline constexpr Section kProblemSection{0, "Problem"};
constexpr Section family_section(const char* title, const char* name) { return {1, title, name}; }
inline constexpr Section kDataSection{2, "Initial data"};
inline constexpr Section kFormulaSection{3, "Formulas"};
inline constexpr Section kSchemeSection{4, "Discretisation"};
inline constexpr Section kResultSection{5, "Results"};
inline constexpr Section kStudySection{6, "Refinement study"};
inline constexpr Section kCheckpointSection{7, "Checkpoints"};
inline constexpr Section kRunningSection{8, "Running"};

enum class Role {
  /// It is stored with the results, and a resumed job must agree with it.
  identity,
  /// It is treated like `identity`, and a run that starts from an output file inherits it.
  setting,
  /// It is a setting that is part of the equations.
  equations,
  /// It is a setting that is inherited only while the equations stay as they were.
  bound,
  /// It is inherited as a setting is, but says how the problem is solved, and not what it is.
  method,
  /// It says where data lie. It is stored but may change, since the values are checked instead.
  location,
  /// It says where one job stops. It is stored with the output, but not with a checkpoint.
  stop,
  /// It changes no result, and is not stored.
  running
};

struct OptionTraits {
  Role role = Role::identity;
  /// This is the default, as it is stored. A file that is older than the option implies it.
  std::string fallback{};
  /// The option has no effect without this other one.
  std::string needs{};
  /// It is not inherited from a file if the user changes one of these.
  std::vector<std::string> replaced_by{};
  /// It replaces the options that name it in `replaced_by`, even if its value stays the same.
  bool restates = false;
  /// A resumed job that goes further than the earlier one may change it.
  bool may_extend = false;
  /// Another version of PETSc uses this name for it.
  std::string other_name{};
};

struct Declaration : OptionTraits {
  Section section;
  /// A name that ends in capitals, as -initial_FIELD, is a pattern for all with that beginning.
  std::string name;
  std::string placeholder;
  std::string help;
  ValueKind kind;
  std::function<std::vector<std::string>()> choices{};

  /// Returns the name without a pattern's capitals.
  [[nodiscard]] std::string stem() const;
};

void add_declaration(const Declaration& declaration);

/// Declares an option, as a constant at namespace scope beside the code that reads it.
template <class Type>
struct Option : Declaration {
  /// `usage` is the name and then a placeholder for the value, as in "-eps E".
  Option(Section in, const std::string& usage, const std::string& text, Type of,
         const OptionTraits& traits = {})
      : Declaration{traits, in,         split(usage, ' ').front(), split(usage + " ", ' ')[1],
                    text,   Type::kKind},
        type(std::move(of)) {
    if constexpr (std::is_same_v<Type, Choice>) choices = type.names;
    add_declaration(*this);
  }

  Type type;
};

/// Returns all our options, in the order of -help.
const std::vector<const Declaration*>& declarations();

/// Returns null unless `name` is one of our options.
const Declaration* find_option(std::string_view name);

/// Returns whether PETSc reads this option only after we have looked for unknown ones.
bool is_late_petsc_option(std::string_view name);

/// Returns whether the option belongs to PETSc's TS, to a solver under it, or to its mesh.
bool is_solver_option(std::string_view name);

/// Returns the names to suggest for a misspelt one.
std::vector<std::string> known_option_names();

}  // namespace aprelax
