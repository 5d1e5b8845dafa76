#include "equations/breakdown.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace aprelax {
namespace {

/// The lower half of this NaN holds the upper half of the speed, which has six digits and the whole
/// range of a double.
constexpr std::uint64_t kTooFast = 0x7ff8'0003'0000'0000U;

}  // namespace

double too_fast_mark(double speed) {
  return std::bit_cast<double>(kTooFast | std::bit_cast<std::uint64_t>(speed) >> 32U);
}

const std::string& Breakdown::name(const Model& model) const {
  return quantity < model.field_count() ? model.fields[quantity]
                                        : model.positives.list[quantity - model.field_count()].name;
}

bool Breakdown::has_mark(double mark) const {
  return std::bit_cast<std::uint64_t>(std::abs(value)) >> 32U ==
         std::bit_cast<std::uint64_t>(mark) >> 32U;
}

std::optional<double> Breakdown::excess_speed() const {
  if (!has_mark(too_fast_mark(0))) return {};
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) << 32U);
}

std::optional<Breakdown> find_breakdown(const Model& model, States fields) {
  std::optional<Breakdown> first;
  const RowBuffer positives(model.positives.count(), std::min(fields.count, kBatchCells));
  fields.for_each_batch([&](Index offset, States batch) {
    const auto note_first = [&](const double* row, int quantity, auto is_valid) {
      const double* bad = std::find_if_not(row, row + batch.count, is_valid);
      keep_first(first,
                 Breakdown{.cell = offset + (bad - row), .quantity = quantity, .value = *bad});
    };
    for (int k = 0; k < model.field_count(); ++k) {
      if (!all_finite(batch[k], batch.count))
        note_first(batch[k], k, [](double value) { return std::isfinite(value); });
    }
    model.positives.values(batch, positives.rows());
    for (int n = 0; n < positives.row_count(); ++n) {
      const double floor = model.positives.list[n].floor();
      if (!all_above(positives[n], floor, batch.count))
        note_first(positives[n], model.field_count() + n,
                   [&](double value) { return value > floor; });
    }
  });
  return first;
}

}  // namespace aprelax
