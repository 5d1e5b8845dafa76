// A formula is built from polynomials by functions such as exp, abs or a comparison. Each of those
// has a known place and scale at which it changes. Taylor's formula for its argument g shows
// whether a box comes near that place, and whether g passes that scale within one cell or step. So
// a narrow feature is found wherever it lies, without a point that falls on it.
#include <algorithm>
#include <cmath>

#include "formula/averages.hpp"
#include "formula/traced.hpp"
#include "support/table.hpp"

namespace aprelax {
namespace {

/// An argument may change by this many of its function's scales in a cell. A wave then has four
/// points, whose sum is its integral.
constexpr double kLargestChange = 1.5;
/// With this weight on the curvature, a bell curve is either rough throughout or not at all. A mix
/// of means and point values would spoil its total.
constexpr double kCurvatureWeight = 8;
/// Beyond this argument, exp and its relatives are flat to round-off.
constexpr double kSaturated = 40;
/// This is half of a box, and a margin.
constexpr double kReach = 0.55;
/// A feature stands out in time if it crosses more than this many cells in a step.
constexpr double kAbruptCells = 8;

enum class Shape { smooth, kink, staircase, table, pole, bounded_pole, saturating, wave };

Shape shape_of(Operation operation) {
  using Op = Operation;
  // clang-format off
  switch (operation) {
    case Op::abs: case Op::min: case Op::max: case Op::less: case Op::less_equal: return Shape::kink;
    case Op::floor: case Op::rint: return Shape::staircase;
    case Op::table: return Shape::table;
    case Op::divide: case Op::sqrt: case Op::cbrt: case Op::log: case Op::power: return Shape::pole;
    case Op::atan: case Op::asinh: case Op::log1p: return Shape::bounded_pole;
    case Op::exp: case Op::expm1: case Op::sinh: case Op::cosh: case Op::tanh: case Op::erf:
    case Op::erfc: return Shape::saturating;
    case Op::sin: case Op::cos: case Op::tan: return Shape::wave;
    default: return Shape::smooth;
  }
  // clang-format on
}

}  // namespace

FormulaProgram roughness_test(Expressions graph, const Expressions::Ids& formulas) {
  using Op = Operation;
  std::vector<Shape> shapes;
  Expressions::Ids nodes;
  Expressions::Ids arguments;
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const Op operation = graph[id].operation;
    const auto [x, y, z] = graph[id].arguments;
    const Shape shape = shape_of(operation);
    if (shape == Shape::smooth) continue;
    shapes.push_back(shape);
    nodes.push_back(id);
    arguments.push_back(operation == Op::divide ? y
                        : shape == Shape::kink && operation != Op::abs
                            ? graph.apply(Op::subtract, x, y)
                        : operation == Op::rint ? graph.apply(Op::add, x, graph.constant(0.5))
                                                : x);
    if (operation != Op::power) continue;
    // A high power is a narrow peak, as exp(y log x) is.
    shapes.push_back(Shape::saturating);
    nodes.push_back(id);
    arguments.push_back(
        graph.apply(Op::multiply, y, graph.apply(Op::log, graph.apply(Op::abs, x))));
  }
  std::array<Expressions::Ids, 2> slopes;
  std::array<Expressions::Ids, 2> bends;
  for (const int axis : {0, 1}) {
    slopes.at(axis) = differentiate(graph, arguments, {{graph.input(axis), 1}});
    bends.at(axis) = differentiate(graph, slopes.at(axis), {{graph.input(axis), 1}});
  }

  Traced rough;
  Traced abrupt;
  // These exponentials are vast throughout the box. A divisor that holds one leaves nothing to see.
  std::map<Expressions::Id, Traced> vast;
  for (std::size_t n = 0; n < shapes.size(); ++n) {
    const Traced g(graph, arguments[n]);
    std::array<Traced, 2> reaches;
    std::array<Traced, 2> spans;
    Traced change;
    Traced curvature;
    for (const int axis : {0, 1}) {
      const Traced slope = abs(Traced(graph, slopes.at(axis)[n]));
      const Traced bend = abs(Traced(graph, bends.at(axis)[n]));
      const Traced half = kReach * Traced(graph, graph.input(2 + axis));
      const Traced size(graph, graph.input(4 + axis));
      reaches.at(axis) = (slope + bend * half) * half;
      spans.at(axis) = (slope + bend * size) * size;
      change = max(change, slope * size);
      curvature = max(curvature, kCurvatureWeight * kCurvatureWeight * bend * size * size);
    }
    const Traced reach = reaches[0] + reaches[1];
    const auto passes = [&](Traced scale) {
      return is_less(kLargestChange * scale, change) +
             is_less(kLargestChange * kLargestChange * scale, curvature);
    };
    const Traced gap = max(abs(g) - reach, 0);
    const Traced stair = g - Traced(graph, graph.apply(Op::floor, arguments[n]));
    Traced to_row;
    if (shapes[n] == Shape::table) {
      const double key = graph[graph[nodes[n]].arguments[1]].value + double{Table::kDistance};
      to_row = {graph, graph.apply(Op::table, arguments[n], graph.constant(key))};
    }
    const std::array tests{Traced(),
                           is_less(abs(g), reach),
                           is_less(min(stair, 1 - stair), reach),
                           is_less(to_row, reach),
                           passes(gap),
                           passes(1 + gap),
                           is_less(gap, kSaturated) * passes(1),
                           passes(1)};
    Traced own = tests.at(static_cast<int>(shapes[n]));
    const Op operation = graph[nodes[n]].operation;
    if (operation == Op::cosh || operation == Op::sinh || operation == Op::exp)
      vast[nodes[n]] = is_less(kSaturated, operation == Op::exp ? g - reach : gap);
    for (const Expressions::Id part : graph.reached_from({arguments[n]})) {
      if (shapes[n] == Shape::pole && vast.contains(part)) own = own * (1 - vast[part]);
    }
    rough = rough + own;
    abrupt = abrupt + own * is_less(kAbruptCells * spans[0], spans[1]);
  }
  return {graph, 6, {rough.id_in(graph), abrupt.id_in(graph)}};
}

bool is_resolved(const FormulaProgram& test, const Resolution& resolution) {
  // A test of larger boxes may find fault with a sound formula, which costs only time.
  constexpr Index kBoxes = 128;
  const auto [x, t, dx, dt] = resolution;
  const RowBuffer rows(8, kBoxes);
  const std::array sizes{std::max(dx, (x.max - x.min) / kBoxes), (t.max - t.min) / kBoxes, dx, dt};
  for (Index n = 0; n < std::ssize(sizes); ++n) fill_row(rows[2 + n], sizes.at(n), kBoxes);
  const auto middle = [](Extrema range, Index box) {
    return std::lerp(range.min, range.max, (static_cast<double>(box) + 0.5) / kBoxes);
  };
  for (Index box = 0; box < kBoxes; ++box) rows[0][box] = middle(x, box);
  for (Index box = 0; box < kBoxes; ++box) {
    fill_row(rows[1], middle(t, box), kBoxes);
    test.run(rows.rows(), rows.rows().from_row(6), kBoxes);
    if (*std::max_element(rows[6], rows[6] + kBoxes) > 0) return false;
  }
  return true;
}

}  // namespace aprelax
