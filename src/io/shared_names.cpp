#include "io/shared_names.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <random>

#include "support/checksum.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

constexpr std::string_view kNameDigits = "0123456789abcdef";
constexpr std::size_t kNameDigitCount = 12;  // With 48 random bits, a name is unlikely to recur.

std::string name_digits(std::uint64_t number) {
  std::string digits(kNameDigitCount, '0');
  for (char& digit : digits) digit = kNameDigits[std::exchange(number, number / 16) % 16];
  return digits;
}

/// Returns the file's name, or a hash of it if it is too long or MPI could not open it.
std::string name_stem(const std::filesystem::path& file) {
  constexpr std::size_t kLongestStem = 150;  // Our endings and MPI's must fit in 255 bytes too.
  std::string name = file.filename();
  if (name.size() <= kLongestStem && name.find(':') == std::string::npos) return name;
  Checksum checksum;
  checksum.add(0, name);
  return "aprelax-" + name_digits(checksum.sum);
}

bool is_numbered(const std::string& name, const std::string& stem, const std::string& ending) {
  const std::size_t end_of_digits = stem.size() + kNameDigitCount;
  return name.starts_with(stem) &&
         name.find_first_not_of(kNameDigits, stem.size()) == end_of_digits &&
         name.substr(end_of_digits).starts_with(ending);
}

template <class Test>
std::vector<std::filesystem::path> files_beside(const std::filesystem::path& file, Test is_wanted) {
  std::vector<std::filesystem::path> found;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(file.parent_path(), error), end;
       !error && entry != end; entry.increment(error)) {
    if (is_wanted(entry->path().filename())) found.push_back(entry->path());
  }
  return found;
}

}  // namespace

std::string unused_name(const std::filesystem::path& file, const std::string& ending) {
  // The time is mixed in, since some processors have returned constant random numbers.
  const auto now = std::chrono::system_clock::now().time_since_epoch().count();
  const std::uint64_t number = Checksum::mix(Checksum::mix(std::random_device()()) + now);
  return file.parent_path() / concat(name_stem(file), ".", name_digits(number), ending);
}

std::vector<std::filesystem::path> temporary_files(const std::filesystem::path& file,
                                                   const std::string& ending) {
  const std::string stem = name_stem(file) + ".";
  return files_beside(file,
                      [&](const std::string& name) { return is_numbered(name, stem, ending); });
}

void remove_temporary_files(const std::filesystem::path& file) {
  const std::string stem = name_stem(file) + ".";
  // OMPIO keeps FILE-<job>-<process>.lock beside a file that several nodes open by its own name.
  const std::string own = file.filename().string() + "-";
  const auto is_temporary = [&](const std::string& name) {
    return is_numbered(name, stem, ".part") ||
           (name.starts_with(own) && name.ends_with(".lock") &&
            name.find_first_not_of("0123456789-", own.size()) == name.rfind('.'));
  };
  for (const std::filesystem::path& path : files_beside(file, is_temporary)) unlink(path.c_str());
}

FreshLink::FreshLink(const Communicator& comm, const std::filesystem::path& file) {
  if (comm.is_root()) {
    name_ = unused_name(file);
    must_remove_ = link(file.c_str(), name_.c_str()) == 0;
    if (!must_remove_) name_ = file;
  }
  comm.broadcast(name_);
}

FreshLink::~FreshLink() {
  if (must_remove_) unlink(name_.c_str());
}

bool is_same_on_all_ranks(const Communicator& comm, const FileDescriptor& file) {
  constexpr std::size_t kComparedBytes = 16384;          // The start of a file holds its metadata.
  constexpr off_t kUncachedBytes = 64 * kComparedBytes;  // The kernel may read ahead.
  std::array<char, kComparedBytes> start{};
  const ssize_t count = pread(file.get(), start.data(), start.size(), 0);
  // A node that caches these pages might later write them back whole, over other nodes' values.
  if (comm.size() > 1) posix_fadvise(file.get(), 0, kUncachedBytes, POSIX_FADV_DONTNEED);
  struct stat status {};
  const bool is_deleted = fstat(file.get(), &status) != 0 || status.st_nlink == 0;
  Checksum mine;
  mine.add_word(0, status.st_size);
  mine.add(1, std::string_view(start.data(), std::max<ssize_t>(count, 0)));
  Checksum first = mine;
  comm.broadcast(first);
  return comm.reduced(Index{is_deleted || mine.sum != first.sum ? 1 : 0}, MPI_MAX) == 0;
}

}  // namespace aprelax
