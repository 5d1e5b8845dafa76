#include "io/job_lock.hpp"

#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <thread>

#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {

JobLock::JobLock(const ResultPath& checkpoint) : name_(checkpoint.target().string() + ".lock") {
  // The ranks of a job whose launcher was killed take a moment to notice.
  constexpr double kPatience = 5;
  for (const Stopwatch waiting; waiting.seconds() < kPatience;) {
    file_ = FileDescriptor(name_, O_RDWR | O_CREAT);
    if (!file_.is_open()) return;  // writing the checkpoint will say why
    if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
      continue;
    }
    // Its last holder may have removed this file in the meantime.
    struct stat held {};
    if (fstat(file_.get(), &held) != 0 || held.st_nlink > 0) return;
  }
  refuse(checkpoint.option, ": another job is using ", in_quotes(checkpoint.path),
         "; wait for it to end");
}

JobLock::~JobLock() {
  if (file_.is_open()) unlink(name_.c_str());
}

}  // namespace aprelax
