#pragma once

#include "study/stored_reference.hpp"

namespace aprelax {

/// What each level is compared with.
enum class Reference { previous, finest, file };

struct StudyRequest {
  Index levels = 2;
  /// The meshes from coarse to fine, or none where each level halves the one before.
  std::vector<Index> cells;
  /// Only the step is halved.
  bool keeps_mesh = false;
  std::vector<double> eps_values;
  Reference reference = Reference::previous;
  /// For Reference::file, one for each eps.
  std::vector<StoredReference> stored;
  std::optional<ResultPath> table;

  /// How much finer a level is than the one before.
  [[nodiscard]] double ratio(Index depth) const {
    return cells.empty()
               ? 2
               : static_cast<double>(cells[depth]) / static_cast<double>(cells[depth - 1]);
  }
  /// The levels of one eps that get a row.
  [[nodiscard]] Range row_depths() const {
    return {reference == Reference::previous ? 1 : 0,
            reference == Reference::finest ? levels - 1 : levels};
  }
  /// The level of one eps that is solved at this turn. The finest goes first if it is the
  /// reference, so that only one solution has to be kept.
  [[nodiscard]] Index depth_at(Index turn) const {
    return reference == Reference::finest ? (turn + levels - 1) % levels : turn;
  }
  /// Tells one reference from another, wherever its files lie.
  [[nodiscard]] std::string reference_identity() const;
};

bool asks_for_study(const Options& options);

/// Makes the problem's mesh the study's coarsest. Collective.
std::optional<StudyRequest> read_study(Options& options, Problem& problem,
                                       const Communicator& comm);

}  // namespace aprelax
