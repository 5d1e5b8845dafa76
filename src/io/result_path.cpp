#include "io/result_path.hpp"

#include <unistd.h>

#include <cerrno>

#include "support/error.hpp"

namespace aprelax {

namespace fs = std::filesystem;

fs::path ResultPath::target() const {
  std::error_code error;
  const fs::path absolute = fs::absolute(path, error);
  const fs::path resolved = fs::weakly_canonical(absolute, error);
  return error ? absolute : resolved;
}

void ResultPath::check(bool overwrite, const std::string& advice) const {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (fs::is_directory(status)) fail_to_write("it is a folder; name a file");
  if (fs::is_regular_file(status) && !overwrite) {
    refuse(option, ": ", in_quotes(path), " exists; ", advice, " or add -overwrite");
  }
  if (fs::exists(status)) {
    if (access(path.c_str(), W_OK) != 0) fail_to_write(system_reason());
    return;
  }
  const fs::path folder = target().parent_path();
  if (!fs::is_directory(folder, error)) {
    fail_to_write(concat("there is no folder ", in_quotes(folder.string()), "; create it first"));
  }
  if (access(folder.c_str(), W_OK | X_OK) != 0) fail_to_write(system_reason());
}

void ResultPath::fail_to_write(const std::string& reason) const {
  fail(Status::write_failed, option, ": cannot write ", in_quotes(path), ": ", reason);
}

std::string system_reason() { return std::generic_category().message(errno); }

}  // namespace aprelax
