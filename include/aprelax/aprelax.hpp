#pragma once

#include <mpi.h>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "aprelax/error.hpp"

// `options` is the text of an options file. MPI must be running; PETSc may be. The calls are
// collective over `comm`, print nothing, and report every failure by throwing Error.
namespace aprelax {

/// Holds this rank's part of a run's final state.
struct Solution {
  double time = 0;
  std::int64_t steps = 0;
  /// It counts those of the whole mesh.
  std::int64_t cells = 0;
  double dx = 0;
  /// The cell at x[0] has this number.
  std::int64_t first_cell = 0;
  std::vector<double> x;
  /// These are the cell averages, by the field's name.
  std::map<std::string, std::vector<double>> fields;
  std::vector<std::string> warnings;
};

Solution solve(MPI_Comm comm, const std::string& options);

/// The arrays hold the L1, L2 and maximum norm.
struct StudyErrors {
  std::array<double, 3> errors{};
  std::array<std::optional<double>, 3> orders;
};

/// Holds a row of a study's table. The arrays are the three norms, summed over the fields.
struct StudyLevel {
  double eps = 0;
  std::int64_t cells = 0;
  double dx = 0;
  double dt = 0;
  std::array<double, 3> errors{};
  std::array<std::optional<double>, 3> orders;
  /// These are set where an exact solution is known.
  std::optional<std::array<double, 3>> true_errors;
  double seconds = 0;
  std::array<std::optional<double>, 3> true_orders{};
  /// These hold each field's own, by its name.
  std::map<std::string, StudyErrors> fields{};
  std::map<std::string, StudyErrors> true_fields{};
};

/// Holds a level's largest errors over all eps, and the eps at which each occurs.
struct UniformLevel {
  std::int64_t cells = 0;
  StudyErrors largest;
  std::array<double, 3> eps{};
};

/// It is the same on every rank.
struct StudyResult {
  std::vector<StudyLevel> levels;
  std::vector<std::string> warnings;
  /// These follow the rows of one eps. The second is empty unless every eps has true errors.
  std::vector<UniformLevel> uniform{};
  std::vector<UniformLevel> true_uniform{};
};

/// The options must have -study_levels or -study_cells.
StudyResult study(MPI_Comm comm, const std::string& options);

/// Runs the aprelax program, as the body of a main function that has added its own models.
/// It starts and ends MPI and PETSc, and returns the exit status.
int run_program(int argc, char** argv);

}  // namespace aprelax
