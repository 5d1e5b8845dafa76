#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parallel/petsc.hpp"

namespace aprelax {

enum class Standing {
  given,
  /// It is in a .petscrc file, which serves other programs too.
  shared,
  /// It comes from a checkpoint or an output file.
  inherited,
  preset
};

struct GivenOption {
  /// The name is in lower case and has one dash.
  std::string name;
  std::optional<std::string> value;
  /// The origin reads like "case.opts:3" or "PETSC_OPTIONS", and is empty for the command line.
  std::string origin;
  /// This is the name in the letter case that was typed.
  std::string spelling = name;
  Standing standing = Standing::given;
  /// This is the origin without its line number.
  std::string source = origin;
};

/// Splits command lines and options files into options, and follows -options_file.
///
/// PETSc's own reader answers a byte-order mark or an unquoted formula with a traceback, and does
/// not say where an option came from. So we read every source, and give PETSc the finished list.
class OptionReader {
 public:
  /// Gives a file's decoded text, or throws an Error with the reason.
  using FileLoader = std::function<std::string(const std::string& path)>;

  explicit OptionReader(FileLoader load) : load_(std::move(load)) {}

  void add_arguments(const std::vector<std::string>& arguments);
  /// Adds one line in the syntax of an options file.
  void add_line(std::string_view line, const std::string& origin);
  void add_text(std::string_view text, const std::string& file_name);
  void add_yaml(const std::string& text, const std::string& origin);
  /// Adds files that other PETSc programs read too. All that was added before wins over them.
  void add_shared_files(const std::vector<std::string>& paths);

  /// Returns the options in the order given. Of two with one name, the later holds.
  [[nodiscard]] const std::vector<GivenOption>& options() const { return options_; }
  [[nodiscard]] const std::vector<std::string>& files() const { return files_; }

  struct Word {
    std::string text;
    bool quoted = false;
  };

 private:
  void add_words(const std::vector<Word>& words, const std::string& origin);
  void add(GivenOption option);
  void add_file(const GivenOption& option);

  FileLoader load_;
  std::vector<GivenOption> options_;
  int depth_ = 0;
  bool in_shared_file_ = false;
  /// Each -prefix_push adds an entry, which includes the one before.
  std::vector<std::string> prefixes_{""};
  /// Each line "alias -new -old" adds an entry.
  std::map<std::string, std::string> aliases_;
  std::vector<std::string> files_;
};

/// Parses the options that a result file holds. They cannot name further files to read.
std::vector<GivenOption> parse_stored_options(const std::string& text,
                                              const std::string& file_name);

/// Returns the options that nobody has asked for in a PETSc database. Null means the global one.
std::vector<GivenOption> unused_options(PetscOptions database, const std::string& origin);

/// Returns the start of a message, such as "case.opts:3: ", or nothing for an empty origin.
std::string origin_prefix(const std::string& origin);

}  // namespace aprelax
