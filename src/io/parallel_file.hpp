#pragma once

#include <functional>
#include <string>

#include "io/file_descriptor.hpp"
#include "io/hdf5.hpp"
#include "io/result_path.hpp"
#include "mesh/partition.hpp"

namespace aprelax::hdf5 {

/// Writes one file from all ranks. All must make each call, and all throw if one of them fails.
///
/// A new file starts as a draft under an unused name, with all its metadata and disk space. Writing
/// values changes no metadata, so a kill cannot leave the file unreadable.
class ParallelFile {
 public:
  ParallelFile(Communicator comm, ResultPath path);
  /// Starts a draft. Rank 0 alone runs `describe` on it, to create all attributes and datasets:
  /// parallel HDF5 cannot write the variable-length data of strings and dimension scales.
  ParallelFile(Communicator comm, ResultPath path, const std::function<void(hid_t file)>& describe);
  /// Removes a draft that was not published.
  ~ParallelFile();

  /// Writes each rank's `columns` of one row. They may be empty.
  void write(const std::string& dataset, Index row, Range columns, const double* values);
  /// Overwrites a number that is an attribute of the file, in its place.
  void amend(const Attribute& attribute);
  /// Returns once all that was written is on disk.
  void sync();
  /// Renames the draft, which replaces any older file atomically. An open file stays open.
  void publish();
  void close();

  /// Calls visit(cells) equally often on all ranks, with pieces of their own cells, or with none.
  static void in_rounds(const Partition& partition, const std::function<void(Range)>& visit,
                        Index most = kCellsPerWrite);
  /// This limit on a piece keeps buffers small, and a write far below MPI's limit of 2 GiB.
  static constexpr Index kCellsPerWrite = Index{1} << 18;

 private:
  void guarded(const std::function<void()>& work);
  void open(const std::string& name);
  void discard();

  Communicator comm_;
  ResultPath path_;
  std::string name_;
  /// This name is empty unless there is an unpublished draft.
  std::string draft_;
  FileDescriptor descriptor_;
  /// MPI opens the file through this descriptor if it cannot take the path.
  FileDescriptor stand_in_;
  Handle file_;
};

}  // namespace aprelax::hdf5
