#pragma once

#include <bit>

#include "equations/model.hpp"

namespace aprelax {

/// What an iteration that does not converge leaves in its cell. Arithmetic passes this NaN on.
inline constexpr double kUnconverged = std::bit_cast<double>(0x7ff8'0001'0000'0000U);
inline constexpr int kMostNewtonRounds = 100;
/// Newton squares this relative error, so a step so small is the last one.
inline constexpr double kLastNewtonStep = 1e-8;

/// The sparse elimination, without pivoting, that a model's couplings call for; and room to work.
/// The matrix's entries are numbered as the couplings are, and those that fill in follow.
struct NewtonPlan {
  static constexpr Index kCells = 128;

  struct Row {
    int diagonal = 0;
    /// The column and the number of each entry to the right of it.
    std::vector<std::pair<int, int>> later;
  };
  /// Clears `entry` of `row` with the row `pivot`, whose entries update these of `row`.
  struct Elimination {
    int row;
    int pivot;
    int entry;
    std::vector<std::pair<int, int>> updates;
  };
  /// An entry of the model's directions.
  struct Move {
    int field;
    int direction;
    double weight;
  };

  explicit NewtonPlan(const Model& of);

  const Model& model;
  std::vector<Move> moves;
  std::vector<Row> rows;
  std::vector<Elimination> eliminations;
  int entries = 0;
  RowBuffer work;
  /// The two shares of an infinite stiffness, and a row for each relaxed field.
  RowBuffer result;
};

}  // namespace aprelax
