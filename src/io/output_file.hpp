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

inline constexpr Index kOutputFormat = 1;

/// Fills `out` with the fields in some of this rank's cells; it may write whole vectors.
using FieldReader = std::function<void(Range cells, Rows out)>;

struct OutputLayout {
  Grid grid;
  std::vector<std::string> fields;
  Index snapshots = 0;
  std::vector<Attribute> attributes;
};

/// The HDF5 file of snapshots. All calls are collective.
///
/// All its metadata is written before it appears under its name, so however the run ends, the file
/// opens, and the snapshots that have a time are whole.
class OutputFile {
 public:
  OutputFile(const Partition& partition, ResultPath path, const OutputLayout& layout);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write_snapshot(Index index, double time, const FieldReader& read);
  void close();

 private:
  struct Open;
  void guarded(const std::function<void()>& work) const;
  void open(const std::string& name);
  void write_rows(const std::vector<std::string>& datasets, Index row, const FieldReader& read);

  Partition partition_;
  ResultPath path_;
  std::vector<std::string> fields_;
  std::unique_ptr<Open> open_;
};

/// "1.10.8"
std::string hdf5_version();

/// For a program's start. HDF5's own clean-up crashes on a file that it failed to close.
void skip_hdf5_cleanup_at_exit();

}  // namespace aprelax
