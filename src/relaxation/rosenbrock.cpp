// RODAS, a stiffly accurate Rosenbrock method of order 4 (Hairer and Wanner 1996), on
// inertia d' = -R(d). With the couplings C at the start of a step of length h, its stages solve
//   (inertia / (gamma h) + C) k_i = -R(d + sum of a_ij k_j) + inertia / h sum of c_ij k_j.
// The last stage is the estimate of the error. Each cell has its own h.
#include "relaxation/cell_solver.hpp"

namespace aprelax {
namespace {

constexpr double kGamma = 0.25;
constexpr int kStages = 6;
using Tableau = std::array<std::array<double, kStages - 1>, kStages>;
constexpr Tableau kStageWeights{
    {{},
     {1.544},
     {0.9466785280815826, 0.2557011698983284},
     {3.314825187068521, 2.896124015972201, 0.9986419139977817},
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950},
     {1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1}}};
constexpr Tableau kSlopeWeights{
    {{},
     {-5.6688},
     {-2.430093356833875, -0.2063599157091915},
     {-0.1073529058151375, -9.594562251023355, -20.47028614809616},
     {7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160},
     {8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136,
      -6.058818238834054}}};

/// The first step is this share of the fastest time scale, so that no part of the path is skipped.
constexpr double kFirstStep = 0.05;
/// The next step aims at this share of the longest, and changes by at most this factor.
constexpr double kSafety = 0.85;
constexpr double kMostChange = 30;
/// A step that shows growth or loses a sign is cut to this share.
constexpr double kRetreat = 0.25;
/// A determinant may lose this share in a step. A longer one could pass a double root, unseen
/// within the tolerance, and run away behind it.
constexpr double kLargestFall = 0.4;
/// A field that has fallen below this share of its peak is judged against that share.
constexpr double kSmallShare = 1e-3;
/// A field that rises from nothing has a large relative error in any step. That does not matter
/// while the step is below this share of the time for which it will go on rising.
constexpr double kEarlyShare = 0.02;
/// A jump of R that is within so many tolerances of a state holds that state.
constexpr double kHoldingReach = 16;
/// R jumps where it changes by this many times what its slope explains.
constexpr double kUnexplained = 8;

/// Says which relaxed fields R pushes back from both sides of a jump, as dry friction does.
struct Holds {
  Holds(CellEquations& cell, const Values& change, const Values& weights, const Values& noise)
      : of_field(cell.count()) {
    const RelaxationFormulas& formulas = cell.formulas;
    const Values couplings = cell.couplings(change);
    for (const int j : formulas.kinked) {
      const Traced reach = kHoldingReach * weights[cell.place_of(j)];
      const auto source_beside = [&](double side) {
        Values beside = change;
        beside[j] = change[j] + side * reach;
        return cell.source(cell.fields(beside));
      };
      const Values below = source_beside(-1);
      const Values above = source_beside(+1);
      Values slopes(cell.count());
      for (std::size_t n = 0; n < couplings.size(); ++n) {
        if (formulas.couplings[n].second == j) slopes[formulas.couplings[n].first] = couplings[n];
      }
      const auto jumps = [&](int i) {
        return is_less(kUnexplained * (abs(slopes[i]) * reach + noise[i]),
                       abs(above[i] - below[i]));
      };
      of_field[j] = is_less(below[j], 0) * is_less(0, above[j]) * jumps(j);
      for (const int i : formulas.kinked) {
        if (i != j) is_shared = is_shared + of_field[j] * jumps(i);
      }
    }
  }

  Values of_field;
  /// Another R jumps there too. It would need a mixture of its two sides, which is not found.
  Traced is_shared;
};

}  // namespace

FormulaProgram rosenbrock_try(const RelaxationFormulas& formulas) {
  CellEquations cell(formulas, memory_rows(formulas));
  const Traced status = cell.take_rows(1)[0];
  const Values change = cell.take_rows(cell.count());
  Values peaks = cell.take_rows(std::ssize(cell.moved));
  const Traced planned = cell.take_rows(1)[0];
  const Traced elapsed = cell.take_rows(1)[0];
  const Traced tolerance = cell.take_number();
  const Traced restless_status = cell.take_number();

  const Values fields = cell.fields(change);
  const Values sizes = cell.sizes(change);
  Values weights;
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    peaks[k] = max(peaks[k], sizes[k]);
    weights.push_back(tolerance * max(abs(fields[k]), kSmallShare * peaks[k]) +
                      CellEquations::kUnderflow);
  }
  const Values noise = cell.rounding(fields, peaks);
  const Holds holds(cell, change, weights, noise);
  const auto source_at = [&](const Values& stage) {
    Values source = cell.source(cell.fields(stage));
    for (const int j : formulas.kinked) source[j] = if_less(0, holds.of_field[j], 0, source[j]);
    return source;
  };
  const auto couplings_at = [&](const Values& state) {
    Values slopes = cell.couplings(state);
    // A root such as sqrt(u) has an infinite slope at 0. The error's control makes up for it.
    for (std::size_t n = 0; n < slopes.size(); ++n) {
      const Traced is_held = holds.of_field[formulas.couplings[n].first];
      slopes[n] = if_less(abs(slopes[n]), HUGE_VAL, if_less(0, is_held, 0, slopes[n]), 0);
    }
    return slopes;
  };
  const Values couplings = couplings_at(change);

  const Traced rate = cell.largest_rate(couplings, cell.inertia);
  const Traced remaining = 1 - elapsed;
  const Traced h = min(if_less(0, planned, planned, kFirstStep / rate), remaining);
  Values drags;
  Values shifts;
  for (const Traced& inertia : cell.inertia)
    shifts.push_back(drags.emplace_back(inertia / h) / kGamma);
  const Factors factors(formulas, couplings, shifts);
  std::vector<Values> stages;
  std::vector<Values> sources;
  Values next;
  for (int i = 0; i < kStages; ++i) {
    next = change;
    Values right_side(cell.count());
    for (int before = 0; before < i; ++before) {
      for (Index j = 0; j < cell.count(); ++j) {
        next[j] = next[j] + kStageWeights.at(i).at(before) * stages[before][j];
        right_side[j] = right_side[j] + kSlopeWeights.at(i).at(before) * stages[before][j];
      }
    }
    const Values& source = sources.emplace_back(source_at(next));
    for (Index j = 0; j < cell.count(); ++j) right_side[j] = drags[j] * right_side[j] - source[j];
    stages.push_back(factors.solve(right_side));
  }

  Traced is_at_rest = 1;
  Traced is_defined = 1 - holds.is_shared;
  // The rounding in R blurs each relaxed field, and through it those that it feeds.
  Values blur = factors.solve(noise);
  std::array<Values, 2> speeds;
  for (Index j = 0; j < cell.count(); ++j) {
    next[j] = next[j] + stages.back()[j];
    is_at_rest = is_at_rest * is_less(abs(sources[0][j]), noise[j]);
    is_defined = is_defined * is_less(abs(sources[0][j]), HUGE_VAL);
    blur[j] = abs(blur[j]) + noise[j] / (drags[j] + abs(factors.diagonal[j]));
    speeds[0].push_back(sources.front()[j] / drags[j]);
    speeds[1].push_back(sources.back()[j] / drags[j]);
  }
  const Holds later(cell, next, weights, noise);
  Traced is_released;
  for (const int j : formulas.kinked)
    is_released = is_released + holds.of_field[j] * (1 - later.of_field[j]);

  const Values result = cell.fields(next);
  const Values errors = cell.along(stages.back());
  const Values blurs = cell.along(blur, true);
  for (Values& each : speeds) each = cell.along(each);
  const Traced is_early = is_less(h * rate, 2 * kFirstStep) * is_less(h, kEarlyShare * remaining);
  Traced excess;
  const Factors at_end(formulas, couplings_at(next), shifts);
  for (const Traced& ratio : at_end.growth_since(factors.inverse_pivots)) {
    const Traced fall = max(1 - ratio, 0) / kLargestFall;
    excess = max(excess, (fall * fall) * (fall * fall));
  }
  for (std::size_t k = 0; k < peaks.size(); ++k) {
    const Traced rises = is_early * is_less(2 * peaks[k], abs(result[k])) *
                         is_less(abs(speeds[1][k] - 2 * speeds[0][k]),
                                 abs(speeds[1][k]) + CellEquations::kUnderflow) *
                         is_less(abs(speeds[0][k]), abs(speeds[1][k]) / 2);
    const Traced allowed = max(weights[k], tolerance * abs(result[k])) + blurs[k] +
                           CellEquations::kRounding * peaks[k];
    // A hold ends at an unknown time within the step, so the step must be short.
    const Traced error =
        if_less(0, is_released, (result[k] - fields[k]) / kHoldingReach, errors[k]);
    excess = max(excess, if_less(0, rises, 0, abs(error) / allowed));
  }
  const Traced is_sound = factors.is_stable(0.5) * cell.keeps_signs(result, cell.sizes(next)) *
                          is_less(excess, HUGE_VAL);
  const Traced is_taken = is_sound * is_less(excess, 1) * (1 - is_at_rest) * (1 - min(status, 1));
  const Traced factor = max(min(kSafety / sqrt(sqrt(excess)), kMostChange), 1 / kMostChange);

  Traced outcome = if_less(0, is_taken, if_less(h, remaining, kOpen, restless_status), kOpen);
  outcome =
      if_less(0, is_defined * is_less(0, h), if_less(0, is_at_rest, kSolved, outcome), kFailed);
  Values outputs{if_less(kOpen, status, status, outcome)};
  for (Index j = 0; j < cell.count(); ++j) {
    // A field that is used up, or held beside 0, becomes 0. It might otherwise get the wrong sign.
    const Index k = cell.place_of(j);
    const Traced now = if_less(0, is_taken, next[j], change[j]);
    const Traced value = if_less(0, is_taken, result[k], fields[k]);
    const Traced least = if_less(0, holds.of_field[j], kHoldingReach * weights[k],
                                 4 * CellEquations::kRounding * peaks[k]);
    const bool is_own = std::ranges::count(formulas.relaxed, formulas.relaxed[j]) == 1;
    outputs.push_back(
        is_own ? if_less(kOpen, status, now, if_less(abs(value), least, now - value, now)) : now);
  }
  outputs.insert(outputs.end(), peaks.begin(), peaks.end());
  outputs.push_back(h * if_less(0, is_sound, factor, kRetreat));
  outputs.push_back(if_less(0, is_taken, elapsed + h, elapsed));
  return cell.program(outputs);
}

}  // namespace aprelax
