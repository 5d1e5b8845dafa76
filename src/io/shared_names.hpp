#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/file_descriptor.hpp"
#include "parallel/communicator.hpp"

// On a shared file system a node may remember for a minute which file a name led to. So a file
// that several nodes open goes by a name that has never been used: FILE.<random digits>.part.
namespace aprelax {

std::string unused_name(const std::filesystem::path& file, const std::string& ending = ".part");

/// Lists the files whose names start with such a name. MPI appends to it to name its helper files.
std::vector<std::filesystem::path> temporary_files(const std::filesystem::path& file,
                                                   const std::string& ending);

/// Removes the drafts, links and MPI's helper files that go with `file`.
void remove_temporary_files(const std::filesystem::path& file);

/// Gives all ranks an unused name for the file that rank 0 sees, by a hard link that lasts as long
/// as this object. If linking fails, it gives the file's own name. All ranks must construct it.
class FreshLink {
 public:
  FreshLink(const Communicator& comm, const std::filesystem::path& file);
  ~FreshLink();
  FreshLink(const FreshLink&) = delete;
  FreshLink& operator=(const FreshLink&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
  bool must_remove_ = false;
};

/// Returns whether the file that each rank has open still has a name, is as long as rank 0's, and
/// starts with the same bytes. All ranks must call it.
bool is_same_on_all_ranks(const Communicator& comm, const FileDescriptor& file);

inline constexpr const char* kRanksSeeDifferentFiles =
    "some ranks see another or an older file under this name; try again in a minute, "
    "and check that all nodes share its folder";

}  // namespace aprelax
