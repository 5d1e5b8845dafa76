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
  /// Each of these has a row for every velocity.
  std::vector<std::string> distributions{};
  std::vector<double> velocities{};

  /// Of a snapshot: the fields, and then the distributions.
  [[nodiscard]] Index row_count() const {
    return std::ssize(fields) + std::ssize(distributions) * std::ssize(velocities);
  }
  /// The dataset that has one of those rows, and its row there.
  [[nodiscard]] std::pair<const std::string&, Index> place_of(Index snapshot, Index row) const;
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
  OutputFile(Partition partition, const ResultPath& path, OutputLayout layout,
             const std::vector<SnapshotData>& first);
  /// Goes on with an existing file.
  OutputFile(Partition partition, const ResultPath& path, OutputLayout layout);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write_snapshot(Index index, double time, const FieldReader& read);
  void sync();
  void close();

 private:
  void write_rows(const OutputLayout& of, Index snapshot, const FieldReader& read);

  Partition partition_;
  OutputLayout layout_;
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
