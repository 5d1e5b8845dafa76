#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mesh/grid.hpp"
#include "parallel/communicator.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Cell averages or point values in a file, which every rank reads for itself, a part at a time.
class CellSource {
 public:
  CellSource() = default;
  virtual ~CellSource() = default;
  CellSource(const CellSource&) = delete;
  CellSource& operator=(const CellSource&) = delete;

  /// Fills the rows of the fields that are `present`.
  virtual void read(Range cells, Rows fields) const = 0;
  /// The start of a message about one cell: "data.csv:17: ".
  [[nodiscard]] virtual std::string place_of(Index cell) const = 0;

  /// "whose x are the cell centres of (0, 1)", for a message about another domain.
  [[nodiscard]] std::string describe_x() const;

  /// Rows that hold the values at the left faces of the cells, and maybe at the last face too.
  struct Points {
    Index count = 0;
    /// They are at the cells' centres instead.
    bool centred = false;
    bool periodic = false;
  };

  Index cell_count = 0;
  /// Without these, each row is the average over a cell.
  std::optional<Points> points;
  std::vector<bool> present;
  /// Those of the file's distributions, if such are wanted and present.
  std::vector<double> velocities;
  /// Where the file has x, and by how much its rounding leaves the ends in doubt.
  std::optional<Grid> grid;
  double doubt = 0;
  double time = 0;
  std::vector<std::string> warnings;
};

/// The fields to look for. The first `required` must be there.
struct WantedFields {
  std::vector<std::string> names;
  std::size_t required = 0;
  /// They are point values, not cell averages.
  bool points = false;
  bool periodic = false;
  /// If the user gave one.
  std::optional<Grid> domain = std::nullopt;
  /// They are distributions, each with a row for every velocity.
  bool has_velocities = false;
};

// Both are collective, and refuse a file that does not fit.

/// A text table with a header.
std::shared_ptr<CellSource> open_table(const std::string& path, const WantedFields& wanted,
                                       const Communicator& comm);
/// The last whole snapshot of an output file.
std::shared_ptr<CellSource> open_last_snapshot(const std::string& path, const WantedFields& wanted,
                                               const Communicator& comm);

/// A node that caches names may still see an older file. Collective.
void require_one_initial_file(const std::string& path, const Communicator& comm);

/// The `options` attribute of an output file, or nothing if the file is not HDF5. Collective.
std::optional<std::string> stored_options(const std::string& path, const Communicator& comm);

}  // namespace aprelax
