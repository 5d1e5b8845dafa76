#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mesh/grid.hpp"
#include "parallel/communicator.hpp"
#include "support/interface.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Reads cell averages or point values from a file. Each rank reads for itself, a part at a time.
class CellSource : public Interface {
 public:
  /// Fills the rows of the fields that are `present`.
  virtual void read(Range cells, Rows fields) const = 0;
  /// Returns the start of a message about one cell, such as "data.csv:17: ".
  [[nodiscard]] virtual std::string place_of(Index cell) const = 0;

  /// Returns "whose x are the cell centres of (0, 1)", for a message about another domain.
  [[nodiscard]] std::string describe_x() const;

  /// Point values lie at the cells' left faces and maybe the last face, or else at the centres.
  struct Points {
    Index count = 0;
    bool centred = false;
    bool periodic = false;
  };

  Index cell_count = 0;
  /// If this is empty, each row is the average over a cell.
  std::optional<Points> points;
  std::vector<bool> present;
  /// These are set only if distributions are wanted and the file has them.
  std::vector<double> velocities;
  /// If the file has x, it gives a grid, whose ends are uncertain by `doubt` because of rounding.
  std::optional<Grid> grid;
  double doubt = 0;
  double time = 0;
  std::vector<std::string> warnings;
};

/// Names the fields to look for. The first `required` of them must be in the file.
struct WantedFields {
  std::vector<std::string> names;
  std::size_t required = 0;
  bool points = false;
  bool periodic = false;
  std::optional<Grid> domain = std::nullopt;
  /// If this is set, the fields are distributions, each with a row for every velocity.
  bool has_velocities = false;
};

// All ranks must call the functions below. They refuse a file that does not fit.

std::shared_ptr<CellSource> open_table(const std::string& path, const WantedFields& wanted,
                                       const Communicator& comm);
std::shared_ptr<CellSource> open_last_snapshot(const std::string& path, const WantedFields& wanted,
                                               const Communicator& comm);

/// An output file has what a fixed end holds of each field and distribution under this name.
std::string held_dataset(int end, const std::string& name);
/// Returns those values one after another, or nothing if the file lacks one of the names.
std::vector<double> read_held_values(const std::string& path, int end,
                                     const std::vector<std::string>& names,
                                     const Communicator& comm);

/// Refuses unless all ranks see the same file. A node that caches names may see an older one.
void require_one_initial_file(const std::string& path, const Communicator& comm);

/// Returns the `options` attribute of an output file, or nothing if the file is not HDF5.
std::optional<std::string> stored_options(const std::string& path, const Communicator& comm);

}  // namespace aprelax
