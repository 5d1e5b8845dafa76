#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/attribute.hpp"
#include "io/result_path.hpp"
#include "mesh/grid.hpp"
#include "mesh/partition.hpp"
#include "support/rows.hpp"
#include "support/table.hpp"

namespace aprelax {

namespace hdf5 {
class ParallelFile;
}

inline constexpr Index kOutputFormat = 1;

/// Fills `out` with the fields in some of this rank's cells. It may write whole SIMD vectors.
using FieldReader = std::function<void(Range cells, Rows out)>;

struct OutputLayout {
  Grid grid;
  std::vector<std::string> fields;
  Index snapshots = 0;
  std::vector<Attribute> attributes;
  /// Each of these has a row for every velocity.
  std::vector<std::string> distributions{};
  std::vector<double> velocities{};

  Tables tables{};
  /// Each of these has one number for a snapshot.
  std::vector<std::string> series{};
  /// These lists of numbers hold for the whole run.
  std::map<std::string, std::vector<double>> constants{};

  /// Counts the rows of a snapshot. The fields come first, and then the distributions.
  [[nodiscard]] Index row_count() const {
    return std::ssize(fields) + std::ssize(distributions) * std::ssize(velocities);
  }
  /// Returns the dataset that holds one of those rows, and the row's number there.
  [[nodiscard]] std::pair<const std::string&, Index> place_of(Index snapshot, Index row) const;
};

struct SnapshotData {
  double time = 0;
  FieldReader read;
  /// A series that has no number here stays NaN.
  std::vector<double> series{};
};

/// Writes the HDF5 file of snapshots. All ranks must make each call. However the run ends, the file
/// can be opened, and the snapshots that have a time are complete.
class OutputFile {
 public:
  /// Creates a file, which replaces any old one only once it holds its `first` snapshots.
  OutputFile(Partition partition, const ResultPath& path, OutputLayout layout,
             const std::vector<SnapshotData>& first);
  OutputFile(Partition partition, const ResultPath& path, OutputLayout layout);
  ~OutputFile();

  void write_snapshot(Index index, const SnapshotData& data);
  /// Gives new values to attributes that are numbers.
  void amend(const std::vector<Attribute>& attributes);
  void sync();
  void close();

 private:
  void write_rows(const OutputLayout& of, Index snapshot, const FieldReader& read);

  Partition partition_;
  OutputLayout layout_;
  std::unique_ptr<hdf5::ParallelFile> file_;
};

/// Describes the output of an earlier job. A snapshot that was not written has the time NaN.
struct EarlierOutput {
  std::string options;
  std::vector<double> times;
  std::function<FieldReader(Index snapshot)> reader;
  /// It has a row for each snapshot, with NaN for a series that an older file lacks.
  Matrix series;
  bool lacks_datasets = false;
};

/// Refuses a file that is damaged, or has other fields or cells. All ranks must call it.
EarlierOutput read_earlier_output(const ResultPath& path, const OutputLayout& layout,
                                  const Communicator& comm);

std::string hdf5_version();

/// Call this before MPI_Init. HDF5's clean-up would hang on a file that it failed to write.
void skip_hdf5_cleanup_at_exit();

}  // namespace aprelax
