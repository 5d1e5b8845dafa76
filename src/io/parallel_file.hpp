#pragma once

#include <functional>
#include <string>
#include <vector>

#include "io/file_descriptor.hpp"
#include "io/hdf5.hpp"
#include "io/result_path.hpp"
#include "mesh/partition.hpp"

namespace aprelax::hdf5 {

/// A file that all ranks write. All calls are collective, and a failure on one rank is the same
/// Error on all.
///
/// A new file is made under an unused name, with all its metadata and disk space, and is renamed
/// when asked. Writing values changes no metadata, so a kill cannot leave it unreadable.
class ParallelFile {
 public:
  /// Opens the existing file.
  ParallelFile(Communicator comm, ResultPath path);
  /// Starts a draft. Rank 0 alone runs `describe` on it, to create all attributes and datasets:
  /// parallel HDF5 cannot write the variable-length data of strings and dimension scales.
  ParallelFile(Communicator comm, ResultPath path, const std::function<void(hid_t file)>& describe);
  /// Removes a draft that was not published.
  ~ParallelFile();
  ParallelFile(const ParallelFile&) = delete;
  ParallelFile& operator=(const ParallelFile&) = delete;

  /// Each rank's `columns`, which may be empty, of one row.
  void write(const std::string& dataset, Index row, Range columns, const double* values);
  /// Returns once all that was written is on disk.
  void sync();
  /// Puts the draft in the place of any older file in one step. If it is open, it stays so.
  void publish();
  void close();

  /// Calls visit(cells) equally often on all ranks, with pieces of their own cells, or with none.
  static void in_rounds(const Partition& partition, const std::function<void(Range)>& visit,
                        Index most = kCellsPerWrite);
  /// The most cells in such a piece: it bounds buffers, and stays far below MPI's 2 GiB.
  static constexpr Index kCellsPerWrite = Index{1} << 18;

 private:
  void guarded(const std::function<void()>& work);
  void open(const std::string& name);
  void discard();

  Communicator comm_;
  ResultPath path_;
  std::string name_;
  /// Empty unless there is an unpublished draft.
  std::string draft_;
  FileDescriptor descriptor_;
  /// What MPI opened the file through, if its path would not do.
  FileDescriptor stand_in_;
  Handle file_;
};

}  // namespace aprelax::hdf5
