// This is a long accumulator (Kulisch and Miranker 1981): sum = Σ digit_k 2^(32 k - 1126). The
// digits have 64 bits, so carries can wait (Neal 2015). Rows are first summed by error-free
// extraction (Rump, Ogita and Oishi 2008): q = (x + anchor) - anchor, and x - q is what remains.
#include "parallel/exact_sum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "support/row_math.hpp"

namespace aprelax {
namespace {

constexpr int kDigitBits = 32;
constexpr Index kBase = Index{1} << kDigitBits;
/// Digits are carried once they pass 2^60, well before they could overflow.
constexpr Index kCarryThreshold = kBase << 28;
/// An anchor this many bits above values below 2^e rounds them to multiples of 2^(e - 41), and 2^9
/// of those add up without error.
constexpr int kAnchorBits = 12;
/// Larger values are added one by one, since their anchor could overflow.
constexpr double kLargestAnchored = 0x1p1000;

}  // namespace

void ExactSum::add(double value) {
  if (!std::isfinite(value)) {
    not_finite_ = 1;
    return;
  }
  int exponent = 0;
  const auto mantissa = static_cast<Index>(std::frexp(value, &exponent) * 0x1p53);
  const int position = exponent - 53 - kLowestExponent;
  const int digit = position / kDigitBits;
  const Index scale = Index{1} << (position % kDigitBits);
  const Index low = mantissa % kBase * scale;
  const Index high = mantissa / kBase * scale;
  digits_[digit] += low % kBase;
  digits_[digit + 1] += low / kBase + high % kBase;
  digits_[digit + 2] += high / kBase;
  if (std::abs(digits_[digit]) + std::abs(digits_[digit + 1]) > kCarryThreshold) carry();
}

void ExactSum::add(const double* row, Index cells) {
  static_assert(kBatchCells <= 512);
  std::array<double, kBatchCells> remainders;  // NOLINT(*-member-init): written before it is read
  for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
    const double* values = row + batch.begin;
    Extrema extrema;
    extrema.include(values, batch.size());
    double largest = extrema.magnitude();
    if (!(largest < kLargestAnchored) || !all_finite(values, batch.size())) {
      std::for_each_n(values, batch.size(), [&](double value) { add(value); });
      return;
    }
    while (largest > 0) {
      const double anchor = std::ldexp(1.5, std::ilogb(largest) + kAnchorBits);
      const RoundedSum pass = sum_rounded(values, anchor, remainders.data(), batch.size());
      add(pass.sum);
      largest = pass.largest_remainder;
      values = remainders.data();
    }
  });
}

void ExactSum::carry() {
  for (int k = 0; k + 1 < kDigits; ++k) {
    digits_[k + 1] += digits_[k] >> kDigitBits;
    digits_[k] &= kBase - 1;
  }
}

double ExactSum::value() const {
  if (not_finite_ != 0) return std::numeric_limits<double>::quiet_NaN();
  ExactSum magnitude = *this;
  magnitude.carry();
  const bool negative = magnitude.digits_.back() < 0;
  if (negative) {
    for (Index& digit : magnitude.digits_) digit = -digit;
    magnitude.carry();
  }
  long double sum = 0;
  for (int k = 0; k < kDigits; ++k) {
    sum += std::ldexp(static_cast<long double>(magnitude.digits_[k]),
                      kDigitBits * k + kLowestExponent);
  }
  return static_cast<double>(negative ? -sum : sum);
}

std::vector<double> ExactSum::totals(std::span<const ExactSum> sums, const Communicator& comm) {
  std::vector<Index> words;
  for (ExactSum sum : sums) {
    sum.carry();
    words.insert(words.end(), sum.digits_.begin(), sum.digits_.end());
    words.push_back(sum.not_finite_);
  }
  comm.reduce(words, MPI_SUM);
  std::vector<double> values;
  for (auto word = words.begin(); word != words.end(); word += kDigits + 1) {
    ExactSum total;
    std::copy_n(word, kDigits, total.digits_.begin());
    total.not_finite_ = word[kDigits];
    values.push_back(total.value());
  }
  return values;
}

}  // namespace aprelax
