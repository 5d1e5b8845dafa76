#pragma once

#include "problem/problem.hpp"
#include "study/mesh_comparison.hpp"

namespace aprelax {

enum class Reference { previous, finest, file };

/// All levels of one eps are compared with this solution from an output file.
struct StoredReference {
  ResultPath path;
  MeshValues values;
  std::uint64_t checksum = 0;
  /// The model's speed bound is set where it is part of the equations.
  std::optional<double> speed_bound;
};

struct StudyRequest {
  Index levels = 2;
  /// The meshes run from coarse to fine. The list is empty if each level halves dx or dt.
  std::vector<Index> cells;
  /// If this is set, only the time step is halved.
  bool keeps_mesh = false;
  std::vector<double> eps_values;
  Reference reference = Reference::previous;
  /// Reference::file has one entry here for each eps.
  std::vector<StoredReference> stored;
  std::optional<ResultPath> table;

  /// Returns how many times finer a level is than the one before.
  [[nodiscard]] double ratio(Index depth) const {
    return cells.empty()
               ? 2
               : static_cast<double>(cells[depth]) / static_cast<double>(cells[depth - 1]);
  }
  /// Returns the levels of one eps that get a row in the table.
  [[nodiscard]] Range row_depths() const {
    return {reference == Reference::previous ? 1 : 0,
            reference == Reference::finest ? levels - 1 : levels};
  }
  /// Returns the level of one eps that is solved at this turn. The finest goes first if it is the
  /// reference, so that only one solution has to be kept.
  [[nodiscard]] Index depth_at(Index turn) const {
    return reference == Reference::finest ? (turn + levels - 1) % levels : turn;
  }
  /// Returns a text that identifies the reference, wherever its files lie.
  [[nodiscard]] std::string reference_identity() const;
};

bool asks_for_study(const Options& options);

/// Reads the study, if any, and sets the problem's mesh to its coarsest. The call is collective.
std::optional<StudyRequest> read_study(Options& options, Problem& problem,
                                       const Communicator& comm);

/// Gives the request one reference for each eps from these files. If one solves another problem, it
/// is refused with the name of each difference. The call is collective.
void open_references(const std::vector<ResultPath>& files, const Problem& problem, Options& options,
                     StudyRequest& request, const Communicator& comm);

}  // namespace aprelax
