#pragma once

#include <filesystem>
#include <string>

#include "io/file_descriptor.hpp"
#include "io/result_path.hpp"

namespace aprelax {

/// Keeps a second job away from a checkpoint, where the file system has locks, and clears what a
/// killed job left beside it. Only rank 0 takes the lock, and it ends when the job is killed.
///
/// Each job locks a file of its own, and then looks for another that is locked. Of two that start
/// together, at least one sees the other. One name for all would not do, as nodes cache names.
class JobLock {
 public:
  explicit JobLock(const ResultPath& checkpoint);
  ~JobLock();

 private:
  [[nodiscard]] bool is_only_lock(const std::filesystem::path& checkpoint) const;
  void release();

  std::string name_;
  FileDescriptor file_;
};

}  // namespace aprelax
