#pragma once

#include <string>

#include "io/file_descriptor.hpp"
#include "io/result_path.hpp"

namespace aprelax {

/// Keeps a second job away from a checkpoint, where the file system has locks. A killed job's
/// lock ends with it. For rank 0.
class JobLock {
 public:
  explicit JobLock(const ResultPath& checkpoint);
  ~JobLock();
  JobLock(const JobLock&) = delete;
  JobLock& operator=(const JobLock&) = delete;

 private:
  std::string name_;
  FileDescriptor file_;
};

}  // namespace aprelax
