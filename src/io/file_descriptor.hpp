#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <string>
#include <utility>

namespace aprelax {

/// Owns a POSIX file descriptor. If opening fails, errno says why.
class FileDescriptor {
 public:
  FileDescriptor() = default;
  FileDescriptor(const std::string& path, int flags)
      : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  FileDescriptor(FileDescriptor&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)) {}
  FileDescriptor& operator=(FileDescriptor&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~FileDescriptor() {
    if (is_open()) close(descriptor_);
  }

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int get() const { return descriptor_; }
  /// Moves the descriptor to the first free number from `lowest` on, if there is one.
  void renumber(int lowest) {
    const int moved = fcntl(descriptor_, F_DUPFD_CLOEXEC, lowest);
    if (moved >= 0) close(std::exchange(descriptor_, moved));
  }

 private:
  int descriptor_ = -1;
};

}  // namespace aprelax
