#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/file_descriptor.hpp"
#include "parallel/communicator.hpp"

// On a shared file system a node may remember for a minute which file a name led to. So a file
// that several nodes open goes by a name that has never been used: FILE.<random digits>.part.
namespace aprelax {

/// Beside `file`, with this ending.
std::string unused_name(const std::filesystem::path& file, const std::string& ending = ".part");

/// The files whose names start with such a name. MPI names its own helper files by appending to
/// the name that it opens.
std::vector<std::filesystem::path> temporary_files(const std::filesystem::path& file,
                                                   const std::string& ending);

/// Removes the drafts, links and MPI's helper files that go with `file`.
void remove_temporary_files(const std::filesystem::path& file);

/// An unused name, for all ranks, of the file that rank 0 sees: a hard link, which lasts as long
/// as this object. Where no link can be made, it is the file's own name.
class FreshLink {
 public:
  /// Collective.
  FreshLink(const Communicator& comm, const std::filesystem::path& file);
  ~FreshLink();
  FreshLink(const FreshLink&) = delete;
  FreshLink& operator=(const FreshLink&) = delete;

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
  bool must_remove_ = false;
};

/// Collective. Whether the file that each rank has open still has a name, is as long as rank 0's,
/// and starts alike.
bool is_same_on_all_ranks(const Communicator& comm, const FileDescriptor& file);

/// What to say if it is not.
inline constexpr const char* kRanksSeeDifferentFiles =
    "some ranks see another or an older file under this name; try again in a minute, "
    "and check that all nodes share its folder";

}  // namespace aprelax
