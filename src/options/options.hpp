#pragma once

#include <optional>
#include <set>

#include "options/formula_text.hpp"
#include "options/option_reader.hpp"
#include "options/stored_options.hpp"
#include "support/error.hpp"

namespace aprelax {

template <class Type>
constexpr bool kIsNumeric = requires(Type type) {
  type.parse("", Constants{});
};

template <class Type>
auto parse_value(const Type& type, const std::string& text, const Constants& constants) {
  if constexpr (kIsNumeric<Type>) {
    return type.parse(text, constants);
  } else {
    return type.parse(text);
  }
}

extern const Option<Text> kTable;

/// Holds a job's options. Reading one checks its value, and stores it if it identifies the job.
class Options {
 public:
  explicit Options(const OptionReader& reader) : files(reader.files()), all_(reader.options()) {}

  /// These options files were read.
  std::vector<std::string> files;
  /// An option is added here when it is read.
  StoredOptions stored;
  /// An option that is accepted but has no effect adds a warning here.
  std::vector<std::string> warnings;

  /// Formulas may call these. They must be set before any formula is read.
  Tables tables;

  /// This gives the path of the file that each -table_NAME names.
  std::map<std::string, std::string> table_files;

  /// This earlier result file holds the tables of the options that are inherited.
  std::string table_store;

  /// Every option that is already here wins over these.
  void add_defaults(std::vector<GivenOption> defaults, Standing standing);
  /// Declares names of the user's own, which keep their letter case as members of patterns.
  void declare_names(const std::vector<std::string>& names);
  /// Declares the name of each definition, constant and table. Call it before any formula or
  /// number is read, or the letter case of a constant is ignored.
  void declare_own_names();
  /// Refuses a constant, definition or table that has one of these names. The message calls them
  /// `what`.
  void reserve_names(const std::vector<std::string>& names, const std::string& what);

  /// Returns the value that is given, else the preset's, else the declared default. A pattern is
  /// read under the `name` of one of its members.
  template <class Type>
  auto find(const Option<Type>& option, const std::string& name) {
    std::optional<decltype(parse_value(option.type, "", {}))> value;
    const auto text = take(option, name);
    const Constants known = text && kIsNumeric<Type> ? constants_in(*text) : Constants{};
    try {
      if (text) value = parse_value(option.type, *text, known);
    } catch (const Error& error) {
      reject(name, error.what());
    }
    if (value && option.role != Role::running) stored[name] = option.type.write(*value);
    if constexpr (std::is_same_v<Type, Flag>) {
      if (value == false) stored.erase(name);
    }
    return value;
  }
  template <class Type>
  auto find(const Option<Type>& option) {
    return find(option, option.name);
  }
  /// Reads a flag, or an option that has a default.
  template <class Type>
  auto get(const Option<Type>& option) {
    return find(option).value_or(decltype(parse_value(option.type, "", {})){});
  }
  /// Stores a value that was worked out, in place of the one that was read.
  template <class Type, class Value>
  void store(const Option<Type>& option, const Value& value) {
    stored[option.name] = option.type.write(value);
  }
  std::optional<FormulaText> formula(const Option<Formula>& option, const std::string& name);
  /// Does the same, but stores a formula of constants alone as its value.
  std::optional<FormulaText> number_or_formula(const Option<Formula>& option);
  /// Reads a pattern's member for each of these fields, and refuses any other member.
  FieldFormulas field_formulas(const Option<Formula>& pattern,
                               const std::vector<std::string>& fields, const std::string& model);
  /// Returns every -define_NAME, as a formula that is just that name.
  std::vector<FormulaText> definitions();
  /// Returns whether a formula that has been read contains this name.
  [[nodiscard]] bool mentions(const std::string& name) const;
  Constants constants();
  Constants constants_in(const std::string& text);

  /// Returns the option that holds under this name, or null. A preset's do not count as given.
  [[nodiscard]] const GivenOption* given(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const { return given(name) != nullptr; }
  [[nodiscard]] bool on_command_line(const std::string& name) const;
  /// Returns the given names that begin with `prefix`, in alphabetical order.
  [[nodiscard]] std::vector<std::string> names_from(const std::string& prefix) const;
  /// These return the given members of a pattern, and the full name that one would have.
  [[nodiscard]] std::vector<std::string> members(const Declaration& pattern) const;
  [[nodiscard]] std::string member(const Declaration& pattern, const std::string& name) const;
  /// Returns which of several ways to say one thing is used, if any. The command line wins over a
  /// file, and otherwise two at once are refused.
  std::optional<int> one_group_of(const std::vector<std::vector<std::string>>& groups);

  /// Marks an option as used, although it is not read.
  void set_aside(const std::string& name) { used_.insert(name); }
  /// Warns that the option has no effect, for this reason, and forgets it.
  void pass_over(const std::string& name, const std::string& reason);
  /// Does so for one that has been read, which then is no longer stored.
  void withdraw(const std::string& name, const std::string& reason) {
    pass_over(name, reason);
    stored.erase(name);
  }
  /// Does so only if the user gave it, and not a checkpoint or an input file.
  void pass_over_if_given(const Declaration& option, const std::string& reason);
  /// Refuses an option that neither we nor PETSc know. One in a shared file may be another
  /// program's, and is passed over unless it is one typing error away from one of ours.
  void reject_unknown(const std::string& name, const std::string& advice,
                      std::vector<std::string> more_names = {});
  /// Calls reject_unknown for every unknown option. Call it before anything is read.
  void check_names();
  /// Refuses or passes over each of our options that nothing has used. Call it once all is read.
  void check_all_used(const std::string& model);
  /// Returns the files and environment variables whose options have an effect.
  [[nodiscard]] std::vector<std::string> sources() const;

  /// Returns the start of a message about the option, such as "case.opts:3: ", or nothing.
  [[nodiscard]] std::string place_of(const std::string& name) const;
  /// Refuses with the option's name and, if it came from a file, the line.
  template <class... Parts>
  [[noreturn]] void reject(const std::string& name, const Parts&... parts) const {
    refuse(place_of(name), name, parts...);
  }

 private:
  /// Returns the text to show.
  std::string store_formula(const std::string& name, const std::string& text);
  std::shared_ptr<const UserNames> user_names();
  [[nodiscard]] bool is_among(const std::set<std::string>& words, const std::string& name) const;
  void evaluate_constants_in(const std::string& text, Constants& values, std::size_t depth);
  void evaluate_constant(const std::string& name, Constants& values, std::size_t depth);
  [[nodiscard]] const GivenOption* last(const std::string& name) const;
  std::optional<std::string> take(const Declaration& option, const std::string& name);

  /// Of two with one name, the later holds.
  std::vector<GivenOption> all_;
  std::set<std::string> used_;
  /// These collect the words that may name constants.
  std::set<std::string> in_formulas_;
  std::set<std::string> in_numbers_;
  std::vector<std::string> declared_names_;
  std::shared_ptr<const UserNames> user_names_;
};

}  // namespace aprelax
