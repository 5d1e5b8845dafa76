#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/notes.hpp"
#include "io/result_path.hpp"
#include "mesh/partition.hpp"
#include "support/rows.hpp"

namespace aprelax {

namespace hdf5 {
class InputFile;
}

inline constexpr Index kCheckpointFormat = 2;

/// Rows of cells that are spread over the ranks.
struct DistributedRows {
  Partition partition;
  /// From this rank's first cell.
  Rows rows;
  Index row_count = 0;
};

/// Collective. Replaces the previous checkpoint in one step.
void write_checkpoint(const Communicator& comm, const ResultPath& path, const std::string& options,
                      const Notes& notes, const std::vector<DistributedRows>& arrays);

/// A checkpoint whose checksum is right.
class SavedCheckpoint {
 public:
  /// Collective. Each rank checks a share of the values.
  SavedCheckpoint(const Communicator& comm, const ResultPath& path);

  /// Collective. Fills each rank's cells from the array of this number. An array of format 1 may
  /// have more rows, which are left out.
  void read(int number, const DistributedRows& array) const;

  Index format = 0;
  std::string options;
  Notes notes;

 private:
  std::shared_ptr<const hdf5::InputFile> file_;
};

}  // namespace aprelax
