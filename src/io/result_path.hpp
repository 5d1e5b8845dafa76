#pragma once

#include <filesystem>
#include <string>

namespace aprelax {

/// Names a file to write. Messages about it also name the option that gave it.
struct ResultPath {
  std::string option;
  std::string path;

  /// Returns the absolute path, with symbolic links followed.
  [[nodiscard]] std::filesystem::path target() const;
  /// Throws unless the file can be written and is new or may be replaced. It creates nothing.
  void check(bool overwrite, const std::string& advice) const;
  [[noreturn]] void fail_to_write(const std::string& reason) const;
};

/// Returns the message for errno.
std::string system_reason();

}  // namespace aprelax
