#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/notes.hpp"
#include "io/result_path.hpp"
#include "mesh/partition.hpp"
#include "support/rows.hpp"
#include "support/table.hpp"

namespace aprelax {

namespace hdf5 {
class InputFile;
}

inline constexpr Index kCheckpointFormat = 3;

/// Holds rows of cells that are spread over the ranks. `rows` starts at this rank's first cell.
struct DistributedRows {
  Partition partition;
  Rows rows;
  Index row_count = 0;
};

/// Replaces the previous checkpoint atomically. All ranks must call it.
void write_checkpoint(const Communicator& comm, const ResultPath& path, const std::string& options,
                      const Notes& notes, const std::vector<DistributedRows>& arrays,
                      const Tables& tables);

/// Opens a checkpoint and verifies its checksum, a share on each rank. All ranks make each call.
class SavedCheckpoint {
 public:
  SavedCheckpoint(const Communicator& comm, const ResultPath& path);

  /// Fills each rank's cells from array `number`. Any further rows are left out.
  void read(int number, const DistributedRows& array) const;

  Index format = 0;
  std::string options;
  Notes notes;

 private:
  std::shared_ptr<const hdf5::InputFile> file_;
};

}  // namespace aprelax
