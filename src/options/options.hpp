#pragma once

#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "options/option_reader.hpp"
#include "parallel/petsc.hpp"
#include "support/error.hpp"
#include "support/index.hpp"

namespace aprelax {

/// What a number may be.
enum class Allowed { finite, positive, not_negative, zero_to_inf };

/// Checked values from PETSc's options database. An option that is absent gives nothing.
class Options {
 public:
  /// The global database. `given` tells where each option came from, for messages.
  explicit Options(std::vector<GivenOption> given) : given_(std::move(given)) {}
  /// A database of its own, with just these options.
  static Options apart(const std::vector<GivenOption>& given);

  void add(const GivenOption& option);

  /// The options files that were read.
  std::vector<std::string> files;

  /// Unset if the option is absent, and empty if it has no value.
  [[nodiscard]] std::optional<std::string> look_up(const std::string& name) const;
  /// By the user, and not just found in a .petscrc file, which serves other programs too.
  [[nodiscard]] bool was_given(const std::string& name) const {
    return origin_of(name).has_value();
  }
  [[nodiscard]] bool has(const std::string& name) const { return look_up(name).has_value(); }
  [[nodiscard]] bool on_command_line(const std::string& name) const;
  /// The names in the database that begin with `prefix`.
  [[nodiscard]] std::vector<std::string> names_from(const std::string& prefix) const;
  /// Which of several ways to say one thing is used, if any. The command line wins over a file;
  /// otherwise two at once are refused.
  [[nodiscard]] std::optional<int> one_group_of(
      const std::vector<std::vector<std::string>>& groups) const;
  /// "case.opts:3: ", or nothing.
  [[nodiscard]] std::string place_of(const std::string& name) const {
    return origin_prefix(origin_of(name).value_or(""));
  }

  [[nodiscard]] bool flag(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  /// One of `choices`, in any letter case.
  [[nodiscard]] std::optional<std::string> choice(const std::string& name,
                                                  const std::vector<std::string>& choices) const;
  [[nodiscard]] std::optional<double> number(const std::string& name, Allowed allowed) const;
  [[nodiscard]] std::optional<std::vector<double>> numbers(const std::string& name,
                                                           Allowed allowed) const;
  [[nodiscard]] std::optional<Index> count(const std::string& name, Index least, Index most) const;

  /// Refuses the first option that neither we nor PETSc know.
  void refuse_unknown() const;

  /// Refuses with the option's name and, if it came from a file, the line.
  template <class... Parts>
  [[noreturn]] void reject(const std::string& name, const Parts&... parts) const {
    refuse(place_of(name), name, parts...);
  }

 private:
  /// Unset for an option that PETSc found by itself, in .petscrc.
  [[nodiscard]] std::optional<std::string> origin_of(const std::string& name) const;
  [[nodiscard]] double to_number(const std::string& name, const std::string& word,
                                 Allowed allowed) const;

  std::vector<GivenOption> given_;
  /// Null for the global one.
  std::shared_ptr<std::remove_pointer_t<PetscOptions>> database_;
  /// All names, noted before reading any marks it as used.
  std::vector<std::string> names_ = unused_names(nullptr);
};

}  // namespace aprelax
