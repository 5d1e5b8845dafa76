// One relaxed field v with a known equilibrium A. With span = v0 - A, the residual g(d) = inertia d
// + R is known at both ends: g(-span) = -inertia span, and g(0) costs one R. Newton's method starts
// on their secant. Their distance from its tangent gives the curvature, and with it the error that
// the step leaves. So on a smooth solution the first step is known to be the last.
#include "relaxation/cell_solver.hpp"

namespace aprelax {
namespace {

/// The estimate of the curvature is rough, so the error that it predicts gets a margin.
constexpr double kCurvatureRoundOff = CellEquations::kRounding / 20;
/// No step longer than this share of the span is trusted to be the last.
constexpr double kLongestStepInSpan = 1e-4;
/// If the ends lie further off the tangent than this share of its rise, g may have other roots.
constexpr double kLargestBend = 0.5;

}  // namespace

/// The guess is a program of its own, since a processor cannot overlap so many divisions in a row.
FormulaProgram secant_guess(const RelaxationFormulas& formulas) {
  CellEquations cell(formulas, memory_rows(formulas));
  const Values start = cell.fields({0});
  const Traced span = start[cell.place_of(0)] - cell.equilibrium()[0];
  const Traced at_start = cell.source(start)[0];
  return cell.program({span, -span * at_start / (cell.inertia[0] * span + at_start), at_start});
}

FormulaProgram secant_round(const RelaxationFormulas& formulas) {
  CellEquations cell(formulas, memory_rows(formulas));
  const Traced span = cell.take_rows(1)[0];
  const Traced guess = cell.take_rows(1)[0];
  const Traced at_start = cell.take_rows(1)[0];
  const Traced inertia = cell.inertia[0];
  const Traced g = inertia * guess + cell.source(cell.fields({guess}))[0];
  const Traced slope = inertia + cell.couplings({guess})[0];
  const Traced step = g / slope;
  // Together the ends lie g'' span^2 / 4 or more off the tangent, and the step leaves an error of
  // step^2 g'' / (2 g').
  const Traced tangent = g - slope * guess;
  const Traced bend = abs(at_start - tangent) + abs(tangent - (slope - inertia) * span);
  const Traced width = abs(span);
  const Traced rise = slope * width;
  const Traced size = abs(cell.fields({0})[cell.place_of(0)]) + width;
  const auto if_trusted = [&](Traced value) {
    return if_less(bend, kLargestBend * rise, if_less(inertia, slope + slope, value, 0), 0);
  };
  const Traced keeps_signs =
      cell.keeps_signs(cell.fields({guess - step}), cell.sizes({guess - step}));
  const Traced is_last = if_less(step * step * bend, kCurvatureRoundOff * size * rise * width,
                                 if_less(abs(step), kLongestStepInSpan * width, keeps_signs, 0), 0);
  // A cell that is not trusted starts again from no change.
  return cell.program({if_less(CellEquations::kRounding * size, width, if_trusted(is_last),
                               is_less(width, HUGE_VAL)),
                       if_trusted(guess - step)});
}

}  // namespace aprelax
