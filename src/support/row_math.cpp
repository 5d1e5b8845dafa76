#include "support/row_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#define HWY_TARGET_INCLUDE "support/row_math.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Adds one or two weighted rows to `sum`, or to zero.
template <bool kStarts, int kTerms>
HWY_FLATTEN void add_products(std::array<double, 2> weights, std::array<const double*, 2> terms,
                              double* sum, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    Pack total = kStarts ? Pack() : load(sum + c);
    // The products are not fused, since terms that are equal and opposite must cancel exactly.
    APRELAX_UNROLL for (int j = 0; j < kTerms; ++j) total = total + weights[j] * load(terms[j] + c);
    store(total, sum + c);
  }
}

void multiply_rows(const Matrix& matrix, Rows in, Rows out, Index cells) {
  constexpr std::array kFirst{add_products<true, 0>, add_products<true, 1>, add_products<true, 2>};
  constexpr std::array kLater{add_products<false, 1>, add_products<false, 2>};
  for (Index i = 0; i < std::ssize(matrix); ++i) {
    std::array<double, 2> weights{};
    std::array<const double*, 2> terms{};
    int count = 0;
    bool starts = true;
    const auto add = [&] {
      (starts ? kFirst[count] : kLater[count - 1])(weights, terms, out[i], cells);
      count = 0;
      starts = false;
    };
    for (Index j = 0; j < std::ssize(matrix[i]); ++j) {
      if (matrix[i][j] == 0) continue;
      weights[count] = matrix[i][j];
      terms[count] = in[j];
      if (++count == 2) add();
    }
    if (starts || count > 0) add();
  }
}

template <bool kMoves, int kTerms, bool kWithRange>
HWY_FLATTEN void add_terms(double* f, ScaledRow flux, const ScaledRow* shared, Index cells,
                           Extrema* range) {
  std::array<ScaledRow, 2> terms{};
  std::copy_n(shared, kTerms, terms.begin());
  Pack low = HUGE_VAL;
  Pack high = -HUGE_VAL;
  APRELAX_UNROLL_TWICE for (Index c = 0; c < cells; c += kLanes) {
    Pack sum = load(f + c);
    if constexpr (kMoves)
      sum = mul_add(flux.weight, load(flux.row + c) - load(flux.row + c + 1), sum);
    APRELAX_UNROLL for (int j = 0; j < kTerms; ++j) {
      sum = mul_add(terms[j].weight, load(terms[j].row + c), sum);
    }
    store(sum, f + c);
    if constexpr (kWithRange) {
      low = min(sum, low);
      high = max(sum, high);
    }
  }
  if constexpr (kWithRange) *range = {-largest_lane(-low), largest_lane(high)};
}

template <bool kMoves, bool kWithRange>
constexpr std::array kAddKernels{add_terms<kMoves, 0, kWithRange>, add_terms<kMoves, 1, kWithRange>,
                                 add_terms<kMoves, 2, kWithRange>};

void update_row(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells,
                Extrema* range) {
  for (; terms.size() > 2; terms = terms.subspan(2))
    add_terms<false, 2, false>(f, {}, terms.data(), cells, nullptr);
  const auto& moving = range != nullptr ? kAddKernels<true, true> : kAddKernels<true, false>;
  const auto& resting = range != nullptr ? kAddKernels<false, true> : kAddKernels<false, false>;
  (flux.row != nullptr ? moving : resting)[terms.size()](f, flux, terms.data(), cells, range);
}

void distance_to_row(const double* x, const double* y, double* out, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) store(abs(load(x + c) - load(y + c)), out + c);
}

void distance_to_value(const double* x, double shift, double* out, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) store(abs(load(x + c) - shift), out + c);
}

bool all_finite(const double* row, Index cells) {
  // 0 x is 0 for a finite x and NaN otherwise. Summing four vectors first hides the latency.
  Pack sum;
  Index c = 0;
  for (; c + 4 * kLanes <= cells; c += 4 * kLanes) {
    const Pack first = mul_add(load(row + c), 0.0, 0.0 * load(row + c + kLanes));
    const Pack second = mul_add(load(row + c + 2 * kLanes), 0.0, 0.0 * load(row + c + 3 * kLanes));
    sum = sum + (first + second);
  }
  for (; c + kLanes <= cells; c += kLanes) sum = mul_add(load(row + c), 0.0, sum);
  bool finite = all_less(sum, 1.0);
  for (; c < cells; ++c) finite = finite && std::isfinite(row[c]);
  return finite;
}

void fill_row(double* row, double value, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) store(value, row + c);
}

bool all_above(const double* row, double floor, Index cells) {
  Index c = 0;
  for (; c + 4 * kLanes <= cells; c += 4 * kLanes) {
    auto above = hn::Lt(Pack(floor).lanes, load(row + c).lanes);
    APRELAX_UNROLL
    for (Index n = 1; n < 4; ++n)
      above = hn::And(above, hn::Lt(Pack(floor).lanes, load(row + c + n * kLanes).lanes));
    if (!hn::AllTrue(Lanes{}, above)) return false;
  }
  while (c + kLanes <= cells && all_less(floor, load(row + c))) c += kLanes;
  while (c < cells && row[c] > floor) ++c;
  return c == cells;
}

void include_extrema(Extrema& extrema, const double* row, Index cells) {
  Pack low = extrema.min;
  Pack high = extrema.max;
  Index c = 0;
  for (; c + 2 * kLanes <= cells; c += 2 * kLanes) {
    const Pack first = load_once(row + c);
    const Pack second = load_once(row + c + kLanes);
    low = min(low, min(first, second));
    high = max(high, max(first, second));
  }
  extrema = {-largest_lane(-low), largest_lane(high)};
  for (; c < cells; ++c) extrema = {std::min(extrema.min, row[c]), std::max(extrema.max, row[c])};
  // Which of 0 and -0 wins depends on the order of the cells; adding 0 makes both 0.
  extrema = {extrema.min + 0.0, extrema.max + 0.0};
}

RoundedSum sum_rounded(const double* row, double anchor, double* remainders, Index cells) {
  Pack sum;
  Pack largest;
  Index c = 0;
  for (; c + kLanes <= cells; c += kLanes) {
    const Pack value = load(row + c);
    const Pack rounded = (value + anchor) - anchor;
    store(value - rounded, remainders + c);
    sum = sum + rounded;
    largest = max(largest, abs(value - rounded));
  }
  RoundedSum result{hn::GetLane(hn::SumOfLanes(Lanes{}, sum.lanes)), largest_lane(largest)};
  for (; c < cells; ++c) {
    const double rounded = (row[c] + anchor) - anchor;
    remainders[c] = row[c] - rounded;
    result = {result.sum + rounded, std::max(result.largest_remainder, std::abs(remainders[c]))};
  }
  return result;
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

SparseMatrix sparse(const Matrix& matrix) {
  SparseMatrix entries(matrix.size());
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (int j = 0; j < std::ssize(matrix[i]); ++j) {
      if (matrix[i][j] != 0) entries[i].emplace_back(j, matrix[i][j]);
    }
  }
  return entries;
}

void update_row(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells,
                Extrema* range) {
  APRELAX_DISPATCH(update_row, f, flux, terms, cells, range);
}

void multiply_rows(const Matrix& matrix, Rows in, Rows out, Index cells) {
  APRELAX_DISPATCH(multiply_rows, matrix, in, out, cells);
}

void distance_row(const double* x, const double* y, double* out, Index cells) {
  APRELAX_DISPATCH(distance_to_row, x, y, out, cells);
}

void distance_row(const double* x, double shift, double* out, Index cells) {
  APRELAX_DISPATCH(distance_to_value, x, shift, out, cells);
}

void fill_row(double* row, double value, Index cells) {
  APRELAX_DISPATCH(fill_row, row, value, cells);
}

bool all_finite(const double* row, Index cells) { return APRELAX_DISPATCH(all_finite, row, cells); }

bool all_above(const double* row, double floor, Index cells) {
  return APRELAX_DISPATCH(all_above, row, floor, cells);
}

void Extrema::include(const double* row, Index cells) {
  APRELAX_DISPATCH(include_extrema, *this, row, cells);
}

RoundedSum sum_rounded(const double* row, double anchor, double* remainders, Index cells) {
  return APRELAX_DISPATCH(sum_rounded, row, anchor, remainders, cells);
}

}  // namespace aprelax
#endif
