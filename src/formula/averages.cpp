// Adaptive Gauss quadrature over a cell and a step. An interval is halved for as long as the test
// of roughness finds a feature in it, first in t and then in x. Each of the rest gets five points.
#include "formula/averages.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

/// These are the places and weights of the points on (-1/2, 1/2).
constexpr std::array<std::pair<double, double>, 5> kGaussPoints{
    {{-0.45308992296933199, 0.11846344252809454},
     {-0.26923465505284155, 0.23931433524968324},
     {0, 64.0 / 225},
     {0.26923465505284155, 0.23931433524968324},
     {0.45308992296933199, 0.11846344252809454}}};
/// These bound the work: a jump is placed to 2^-44 of a cell, and so many parts are halved at a
/// time. Each point in time gets a few of them.
constexpr int kFinestLevel = 44;
constexpr Index kMostRoughParts = 256;
constexpr Index kFewestRoughParts = 4;
/// If the finest parts hold more than this share, there is no integral. So it is with 1 / x, whose
/// pole a factor of the fields may cancel. The value at the point then stays.
constexpr double kDivergentShare = 1e-3;

}  // namespace

AveragedFormula::AveragedFormula(const Expressions& graph, Expressions::Id formula)
    : uses_x(depends_on(graph, {formula}, 0)),
      uses_t(depends_on(graph, {formula}, 1)),
      values_(graph, 2, {formula}),
      test_(roughness_test(graph, {formula})) {}

Rows AveragedFormula::test(const std::vector<Box>& boxes) const {
  const Rows rows = rows_.rows(std::ssize(boxes));
  for (Index n = 0; n < std::ssize(boxes); ++n) {
    for (const int axis : {0, 1}) {
      rows[axis][n] = boxes[n].centre.at(axis);
      rows[2 + axis][n] = boxes[n].extent.at(axis);
      rows[4 + axis][n] = boxes[n].size.at(axis);
    }
  }
  test_.run(rows, rows, std::ssize(boxes));
  return rows;
}

/// Replaces the boxes by points along one axis.
bool AveragedFormula::refine(std::vector<Box>& boxes, int axis) const {
  std::vector<Box> open = std::exchange(boxes, {});
  for (Index n = 0; n < std::ssize(open); ++n) open[n].group = n;
  std::vector<Index> rough_parts(open.size());
  const Index most = std::max(kFewestRoughParts, kMostRoughParts / std::ssize(open));
  bool tells_apart = true;
  const auto add = [&](std::vector<Box>& list, Box box, double place, double share, double extent) {
    box.centre.at(axis) = place;
    box.weight *= share;
    box.extent.at(axis) = box.size.at(axis) = extent;
    list.push_back(box);
  };
  for (int level = 0; !open.empty(); ++level) {
    const double* rough = test(open)[axis];
    std::ranges::fill(rough_parts, 0);
    for (Index n = 0; n < std::ssize(open); ++n) rough_parts[open[n].group] += rough[n] > 0 ? 1 : 0;
    std::vector<Box> halves;
    for (Index n = 0; n < std::ssize(open); ++n) {
      Box& box = open[n];
      const double centre = box.centre.at(axis);
      const double extent = box.extent.at(axis);
      const bool is_crowded = rough_parts[box.group] > most;
      tells_apart = tells_apart && !is_crowded;
      if (level == 0 && !(rough[n] > 0)) {
        add(boxes, box, box.point.at(axis), 1, 0);
      } else if (rough[n] > 0 && level < kFinestLevel && !is_crowded) {
        for (const double side : {-0.25, 0.25})
          add(halves, box, centre + side * extent, 0.5, extent / 2);
      } else {
        box.is_doubtful = box.is_doubtful || (level == kFinestLevel && rough[n] > 0);
        for (const auto& [place, weight] : kGaussPoints)
          add(boxes, box, centre + place * extent, weight, 0);
      }
    }
    open = std::move(halves);
  }
  return tells_apart;
}

bool AveragedFormula::operator()(const double* points, const double* centres, Index count,
                                 double dx, const Moment& moment, double* out,
                                 double* abrupt) const {
  const Index cells = uses_x ? count : 1;
  const Rows rows = rows_.rows(count);
  std::copy_n(points, cells, rows[0]);
  fill_row(rows[1], moment.time, cells);
  values_.run(rows, {out, 0}, cells);

  std::copy_n(centres, cells, rows[0]);
  const std::array span{(moment.history + moment.end) / 2, dx, moment.end - moment.history, dx,
                        moment.step};
  for (Index n = 0; n < std::ssize(span); ++n) fill_row(rows[1 + n], span.at(n), cells);
  test_.run(rows, rows, cells);
  Extrema found;
  found.include(rows[0], cells);
  std::vector<Index> rough;
  for (Index c = 0; c < count && found.max > 0; ++c) {
    if (c < cells && rows[0][c] > 0) rough.push_back(c);
    if (abrupt != nullptr) abrupt[c] += rows[1][uses_x ? c : 0];
  }

  bool tells_apart = true;
  for (const Index c : rough) {
    std::vector<Box> boxes{{.centre = {centres[c], (moment.begin + moment.end) / 2},
                            .extent = {dx, moment.end - moment.begin},
                            .size = {dx, moment.step},
                            .point = {points[c], moment.time}}};
    for (const int axis : {1, 0}) tells_apart = refine(boxes, axis) && tells_apart;
    const Rows values = rows_.rows(std::ssize(boxes));
    for (Index n = 0; n < std::ssize(boxes); ++n)
      std::tie(values[0][n], values[1][n]) = std::pair(boxes[n].centre[0], boxes[n].centre[1]);
    values_.run(values, values, std::ssize(boxes));
    double mean = 0;
    double size = 0;
    double doubt = 0;
    for (Index n = 0; n < std::ssize(boxes); ++n) {
      const double part = boxes[n].weight * values[0][n];
      // Rounding may put a point of the finest parts right on a singular one.
      if (!std::isfinite(part) && boxes[n].weight < std::ldexp(1.0, -kFinestLevel / 2)) continue;
      mean += part;
      size += std::abs(part);
      doubt += boxes[n].is_doubtful ? std::abs(part) : 0;
    }
    if (doubt <= kDivergentShare * size) out[c] = mean;
  }
  if (!uses_x) fill_row(out, out[0], count);
  return tells_apart;
}

}  // namespace aprelax
