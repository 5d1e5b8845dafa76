#include "io/job_lock.hpp"

#include <sys/file.h>

#include <cerrno>
#include <thread>

#include "io/shared_names.hpp"
#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {
namespace {

// We lock with fcntl, since on GPFS flock holds within one node only. OFD locks belong to the
// descriptor, so they also keep two jobs of one process apart.
#ifdef F_OFD_SETLK
constexpr int kSetLock = F_OFD_SETLK;
constexpr int kTestLock = F_OFD_GETLK;
#else
constexpr int kSetLock = F_SETLK;
constexpr int kTestLock = F_GETLK;
#endif

struct flock whole_file_lock() {
  struct flock lock {};
  lock.l_type = F_WRLCK;
  lock.l_whence = SEEK_SET;
  return lock;
}

bool is_locked(const std::string& name) {
  const FileDescriptor file(name, O_RDONLY | O_NONBLOCK);
  struct flock lock = whole_file_lock();
  if (fcntl(file.get(), kTestLock, &lock) == 0 && lock.l_type != F_UNLCK) return true;
  return flock(file.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
}

}  // namespace

JobLock::JobLock(const ResultPath& checkpoint) {
  // The ranks of a job whose launcher was killed take a moment to notice, so we wait some seconds.
  constexpr double kPatience = 5;
  // The pause is random, so that two jobs do not give way to each other for ever.
  constexpr std::size_t kLeastPauseMs = 20;
  constexpr std::size_t kPauseSpreadMs = 200;
  const std::filesystem::path target = checkpoint.target();
  for (const Stopwatch waiting; waiting.seconds() < kPatience;) {
    name_ = unused_name(target, ".lock");
    file_ = FileDescriptor(name_, O_RDWR | O_CREAT | O_EXCL);
    if (!file_.is_open()) return;  // Writing the checkpoint will say why.
    struct flock lock = whole_file_lock();
    const bool contested =
        fcntl(file_.get(), kSetLock, &lock) != 0 && (errno == EAGAIN || errno == EACCES);
    if (!contested && is_only_lock(target)) {
      remove_temporary_files(target);
      return;
    }
    release();
    std::this_thread::sleep_for(std::chrono::milliseconds(
        kLeastPauseMs + std::hash<std::string>()(name_) % kPauseSpreadMs));
  }
  refuse(checkpoint.option, ": another job is using ", in_quotes(checkpoint.path),
         "; wait for it to end");
}

JobLock::~JobLock() { release(); }

bool JobLock::is_only_lock(const std::filesystem::path& checkpoint) const {
  std::vector<std::filesystem::path> locks = temporary_files(checkpoint, ".lock");
  std::error_code error;
  // Version 0.1 locked this empty file with flock.
  if (const std::string old = checkpoint.string() + ".lock";
      std::filesystem::file_size(old, error) == 0) {
    locks.emplace_back(old);
  }
  for (const std::filesystem::path& other : locks) {
    if (other == name_) continue;
    if (is_locked(other)) return false;
    unlink(other.c_str());
  }
  // Another job may have removed ours in the moment before it was locked.
  return access(name_.c_str(), F_OK) == 0;
}

void JobLock::release() {
  if (!file_.is_open()) return;
  file_ = FileDescriptor();
  unlink(name_.c_str());
}

}  // namespace aprelax
