#pragma once

#include "formula/program.hpp"
#include "tiles/tile.hpp"

// The formulas here are of x and t, which are inputs 0 and 1.
namespace aprelax {

/// Gives the ranges of x and t, and the sizes of a cell and a step.
struct Resolution {
  Extrema x;
  Extrema t;
  double dx = 0;
  double dt = 0;
};

/// Returns a program that tests boxes for features that one point in each cell and step would miss.
/// Its rows are x and t at a box's centre, its width and length, and dx and dt. The first output is
/// above 0 where there is such a feature, and the second where that stands out in time.
FormulaProgram roughness_test(Expressions graph, const Expressions::Ids& formulas);

/// Returns true only if no cell and step has such a feature.
bool is_resolved(const FormulaProgram& test, const Resolution& resolution);

/// Gives a formula's value at a point, or its mean over the cell or the step where it is rough.
class AveragedFormula {
 public:
  AveragedFormula(const Expressions& graph, Expressions::Id formula);

  const bool uses_x;
  const bool uses_t;

  /// Each of the `points` lies in a cell with one of the `centres`. If there is a row `abrupt`, it
  /// is raised above 0 where the formula is rough in time since the moment's history began.
  /// Returns false if a cell or a step has more features than can be told apart.
  bool operator()(const double* points, const double* centres, Index count, double dx,
                  const Moment& moment, double* out, double* abrupt) const;

 private:
  /// Index 0 of each pair belongs to x, and 1 to t.
  struct Box {
    /// The boxes of a group come from one interval.
    Index group = 0;
    std::array<double, 2> centre{};
    std::array<double, 2> extent{};
    /// This is the cell or the step that it is judged against.
    std::array<double, 2> size{};
    /// A box that is smooth from the start is taken at this point.
    std::array<double, 2> point{};
    double weight = 1;
    /// It is still rough at the finest level.
    bool is_doubtful = false;
  };

  Rows test(const std::vector<Box>& boxes) const;
  bool refine(std::vector<Box>& boxes, int axis) const;

  FormulaProgram values_;
  FormulaProgram test_;
  Scratch rows_{6};
};

}  // namespace aprelax
