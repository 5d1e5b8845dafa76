#pragma once

#include <filesystem>
#include <string>

namespace aprelax {

/// A file to write, and the option that named it, for messages.
struct ResultPath {
  std::string option;
  std::string path;

  /// Where the bytes go: symbolic links followed, relative paths made absolute.
  [[nodiscard]] std::filesystem::path target() const;
  /// Throws unless the file can be written and is new or may be replaced. Creates nothing.
  void check(bool overwrite, const std::string& advice) const;
  [[noreturn]] void fail_to_write(const std::string& reason) const;
};

/// The text of errno.
std::string system_reason();

}  // namespace aprelax
