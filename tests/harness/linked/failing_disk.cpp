// Preloaded into the program: a disk that fills up. Writes to a file whose path matches the
// pattern FAILING_FILE fail once the process has written FAILING_AFTER bytes to it, on FAILING_RANK
// or on all ranks.
#include <dlfcn.h>
#include <fnmatch.h>
#include <sys/uio.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>

namespace {

std::string setting(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool disk_is_full(int descriptor, std::size_t bytes) {
  static std::size_t written = 0;
  std::error_code error;
  const std::string name =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor), error);
  const std::string rank = setting("FAILING_RANK");
  if (fnmatch(setting("FAILING_FILE").c_str(), name.c_str(), 0) != 0 ||
      (!rank.empty() && rank != setting("OMPI_COMM_WORLD_RANK"))) {
    return false;
  }
  written += bytes;
  if (written <= std::stoul(setting("FAILING_AFTER"))) return false;
  errno = ENOSPC;
  return true;
}

template <class... Arguments>
ssize_t pass_on(const char* name, std::size_t bytes, int descriptor, Arguments... arguments) {
  if (disk_is_full(descriptor, bytes)) return -1;
  return reinterpret_cast<ssize_t (*)(int, Arguments...)>(dlsym(RTLD_NEXT, name))(descriptor,
                                                                                  arguments...);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t write(int descriptor, const void* data, std::size_t bytes) {
  return pass_on("write", bytes, descriptor, data, bytes);
}
ssize_t pwrite(int descriptor, const void* data, std::size_t bytes, off_t offset) {
  return pass_on("pwrite", bytes, descriptor, data, bytes, offset);
}
ssize_t pwrite64(int descriptor, const void* data, std::size_t bytes, off_t offset) {
  return pass_on("pwrite64", bytes, descriptor, data, bytes, offset);
}
ssize_t pwritev(int descriptor, const iovec* parts, int count, off_t offset) {
  return pass_on("pwritev", parts[0].iov_len, descriptor, parts, count, offset);
}
ssize_t writev(int descriptor, const iovec* parts, int count) {
  return pass_on("writev", parts[0].iov_len, descriptor, parts, count);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
