#pragma once

#include "options/value_types.hpp"

namespace aprelax {

/// A heading of -help.
struct Section {
  int position;
  const char* title;
  /// The family that these options belong to. Giving one of them chooses it.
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

/// What an option means to a job.
enum class Role {
  /// It is stored with the results, and a resumed job must agree with it.
  identity,
  /// The same, and a run that starts from an output file inherits it.
  setting,
  /// A setting that is part of the equations.
  equations,
  /// A setting that is inherited only while the equations stay as they were.
  bound,
  /// Stored, but free to change: where data lie whose values are checked instead.
  location,
  /// Stored with the output, but not with a checkpoint: where one job stops.
  stop,
  /// It changes no result, and is not stored.
  running
};

struct OptionTraits {
  Role role = Role::identity;
  /// The default, written as it is stored. Files from before the option existed stand for it.
  std::string fallback{};
  /// The option without which this one has no effect.
  std::string needs{};
  /// It is not inherited from a file if the user changes one of these.
  std::vector<std::string> replaced_by{};
  /// It replaces those that name it even if its value stays the same.
  bool restates = false;
  /// As another version of PETSc calls it.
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

  /// The name without a pattern's capitals.
  [[nodiscard]] std::string stem() const;
};

void add_declaration(const Declaration& declaration);

/// Declares an option, as a constant at namespace scope beside the code that reads it.
template <class Type>
struct Option : Declaration {
  /// `usage` is the name and then what stands for the value: "-eps E".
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

/// All our options, in the order of -help.
const std::vector<const Declaration*>& declarations();

/// Null unless `name` is one of ours.
const Declaration* find_option(std::string_view name);

/// PETSc's options that it reads only after we have looked for unknown ones.
bool is_late_petsc_option(std::string_view name);

/// An option of PETSc's TS, of a solver under it, or of its mesh.
bool is_solver_option(std::string_view name);

/// The names to suggest for a misspelt one.
std::vector<std::string> known_option_names();

}  // namespace aprelax
