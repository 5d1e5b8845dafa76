// The observed order of convergence (Roache 1998) is the p for which errors C h^p fit the data.
// Errors e1 and e2 on meshes in the ratio r give p = log(e1 / e2) / log r. Differences between
// three meshes in the ratios r1 and r2 give e1 / e2 = (r1^p - 1) / (1 - r2^-p).
#include "study/convergence.hpp"

#include <cmath>
#include <limits>

namespace aprelax {
namespace {

void add_orders(Convergence& now, const Convergence& before, const Refinement& refinement) {
  for (std::size_t n = 0; n < now.errors.size(); ++n) {
    if (!before.round_off[n] && !now.round_off[n] &&
        std::isfinite(before.errors[n] + now.errors[n]))
      now.orders[n] = refinement.order(before.errors[n], now.errors[n]);
  }
}

}  // namespace

Refinement Refinement::of(const StudyRequest& request, Index depth, bool is_exact) {
  if (depth == 0) return {};
  const bool has_neighbours = !is_exact && request.reference == Reference::previous && depth > 1;
  return {request.ratio(depth),
          has_neighbours ? std::optional(request.ratio(depth - 1)) : std::nullopt};
}

double Refinement::order(double before, double error) const {
  const double earlier = earlier_ratio.value_or(ratio);
  if (earlier == ratio) return std::log2(before / error) / std::log2(ratio);
  // The quotient e1 / e2 rises with p, so bisection finds p.
  const auto quotient = [&](double p) {
    if (p == 0) return std::log(earlier) / std::log(ratio);
    return -std::expm1(p * std::log(earlier)) / std::expm1(-p * std::log(ratio));
  };
  constexpr double kOrderBracket = 0x1p60;
  constexpr int kOrderHalvings = 120;  // They narrow the bracket to 2^-59, below round-off.
  double low = -kOrderBracket;
  double high = kOrderBracket;
  for (int halving = 0; halving < kOrderHalvings; ++halving) {
    const double middle = (low + high) / 2;
    (quotient(middle) < before / error ? low : high) = middle;
  }
  return (low + high) / 2;
}

FieldConvergence convergence(const Difference::Result& difference, double length, Index steps,
                             const FieldConvergence* before, const Refinement& refinement) {
  // Rounding errors pile up like a random walk, and pass from one field to the others.
  constexpr double kNoisePerStep = 4 * std::numeric_limits<double>::epsilon();
  const double noise = kNoisePerStep * difference.scale * std::sqrt(static_cast<double>(steps + 1));
  const Norms noise_norms{noise * length, noise * std::sqrt(length), noise};
  const auto judged = [&](const Norms& errors) {
    Convergence result{.errors = errors, .orders = {}};
    for (std::size_t n = 0; n < errors.size(); ++n)
      result.round_off[n] = errors[n] <= noise_norms[n];
    return result;
  };

  FieldConvergence all{judged(difference.norms), {}};
  if (before != nullptr) add_orders(all, *before, refinement);
  for (std::size_t k = 0; k < difference.fields.size(); ++k) {
    auto& field = all.fields.emplace_back();
    if (const auto& errors = difference.fields[k]) field = judged(*errors);
    if (!field || before == nullptr || k >= before->fields.size()) continue;
    if (const auto& earlier = before->fields[k]) add_orders(*field, *earlier, refinement);
  }
  return all;
}

std::vector<WorstCase> worst_cases(const std::vector<StudyRow>& rows, const StudyRequest& request,
                                   bool is_exact) {
  const Range depths = request.row_depths();
  std::vector<WorstCase> cases(depths.size());
  for (Index r = 0; r < std::ssize(rows); ++r) {
    const StudyRow& row = rows[r];
    const Convergence* measured = &row.difference;
    if (is_exact) measured = row.exact ? &*row.exact : nullptr;
    if (measured == nullptr) return {};
    WorstCase& worst = cases[r % depths.size()];
    for (std::size_t n = 0; n < worst.errors.size(); ++n) {
      const bool is_no_worse =
          measured->errors[n] <= worst.errors[n] || std::isnan(worst.errors[n]);
      if (worst.rows[n] != nullptr && is_no_worse) continue;
      worst.rows[n] = &row;
      worst.errors[n] = measured->errors[n];
      worst.round_off[n] = measured->round_off[n];
    }
  }
  for (Index k = 1; k < depths.size(); ++k)
    add_orders(cases[k], cases[k - 1], Refinement::of(request, depths.begin + k, is_exact));
  return cases;
}

}  // namespace aprelax
