#pragma once

#include <optional>
#include <span>

#include "formula/program.hpp"
#include "formula/traced.hpp"

namespace aprelax {

/// Holds formulas of a cell and its neighbours. They are written once, on Traced numbers, and then
/// run as one loop. They refer to sets of rows by their places in the list that a run is given.
class Stencil {
 public:
  using Values = std::vector<Traced>;

  /// Returns the value `shift` cells to the right, in one row or in the first `count`.
  Traced read(int set, Index row, Index shift = 0);
  Values read_rows(int set, Index count, Index shift = 0);
  /// Returns the number that a run is given for all cells.
  Traced number() { return {*graph_, graph_->input(0)}; }
  /// Returns formulas of another graph, with these arguments for its inputs.
  Values call(const Expressions& other, const Expressions::Ids& formulas, const Values& arguments);
  /// A row that is written may be read only without a shift.
  void write(int set, Index row, Traced value);

  /// Reads and writes whole vectors, from the first of the `cells`.
  void run(std::span<const Rows> sets, Range cells, double number = 0) const;

 private:
  struct Place {
    int set = 0;
    Index row = 0;
    Index shift = 0;
    bool operator==(const Place&) const = default;
  };

  /// Until the first run, input 0 is the number and the places that are read follow it.
  std::unique_ptr<Expressions> graph_ = std::make_unique<Expressions>();
  std::vector<Place> reads_;
  std::vector<Place> writes_;
  Expressions::Ids results_;
  mutable std::optional<FormulaProgram> program_;
};

}  // namespace aprelax
