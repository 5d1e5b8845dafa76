#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "io/attribute.hpp"
#include "io/result_path.hpp"
#include "mesh/grid.hpp"
#include "mesh/partition.hpp"
#include "support/rows.hpp"

namespace aprelax {

namespace hdf5 {
class ParallelFile;
}

inline constexpr Index kOutputFormat = 1;

/// Fills `out` with the fields in some of this rank's cells; it may write whole vectors.
using FieldReader = std::function<void(Range cells, Rows out)>;

struct OutputLayout {
  Grid grid;
  std::vector<std::string> fields;
  Index snapshots = 0;
  std::vector<Attribute> attributes;
};

struct SnapshotData {
  double time = 0;
  FieldReader read;
};

/// The HDF5 file of snapshots. All calls are collective.
/// However the run ends, the file opens, and the snapshots that have a time are whole.
class OutputFile {
 public:
  /// A new file, which replaces any old one only once it holds its `first` snapshots.
  OutputFile(Partition partition, const ResultPath& path, const OutputLayout& layout,
             const std::vector<SnapshotData>& first = {});
  /// Goes on with an existing file.
  OutputFile(Partition partition, const ResultPath& path, std::vector<std::string> fields);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write_snapshot(Index index, double time, const FieldReader& read);
  void sync();
  void close();

 private:
  void write_rows(const std::vector<std::string>& datasets, Index row, const FieldReader& read);

  Partition partition_;
  std::vector<std::string> fields_;
  std::unique_ptr<hdf5::ParallelFile> file_;
};

/// An output file as an earlier job left it.
struct EarlierOutput {
  std::string options;
  /// NaN where unwritten.
  std::vector<double> times;
  std::function<FieldReader(Index snapshot)> reader;
};

/// Collective. Refuses a file that is not whole, or has other fields or cells.
EarlierOutput read_earlier_output(const ResultPath& path, const OutputLayout& layout,
                                  const Communicator& comm);

/// "1.10.8"
std::string hdf5_version();

/// For a program's start, before MPI's. HDF5's clean-up hangs on a file that failed to be written.
void skip_hdf5_cleanup_at_exit();

}  // namespace aprelax
