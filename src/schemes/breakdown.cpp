#include "schemes/breakdown.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace aprelax {
namespace {

/// Its lower half holds the speed.
constexpr std::uint64_t kTooFast = 0x7ff8'0003'0000'0000U;

}  // namespace

double too_fast_mark(double speed) {
  return std::bit_cast<double>(kTooFast | std::bit_cast<std::uint32_t>(static_cast<float>(speed)));
}

const std::string& Breakdown::name(const ModelTraits& model) const {
  return quantity < model.field_count() ? model.fields[quantity]
                                        : model.positives[quantity - model.field_count()].name;
}

bool Breakdown::has_mark(double mark) const {
  return std::bit_cast<std::uint64_t>(std::abs(value)) >> 32U ==
         std::bit_cast<std::uint64_t>(mark) >> 32U;
}

std::optional<double> Breakdown::excess_speed() const {
  if (!has_mark(too_fast_mark(0))) return {};
  return std::bit_cast<float>(static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(value)));
}

std::optional<Breakdown> find_breakdown(const Model& model, Rows fields, Index cells) {
  std::optional<Breakdown> first;
  for (int field = 0; field < model.field_count(); ++field) {
    const double* row = fields[field];
    if (all_finite(row, cells)) continue;
    const double* bad =
        std::find_if(row, row + cells, [](double value) { return !std::isfinite(value); });
    keep_first(first, Breakdown{.cell = bad - row, .quantity = field, .value = *bad});
  }
  if (model.positives.empty()) return first;
  const RowBuffer values(std::ssize(model.positives), std::min(cells, kBatchCells));
  for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
    model.positive_values(fields.from_cell(batch.begin), values.rows(), batch.size());
    for (int n = 0; n < values.row_count(); ++n) {
      const double floor = model.positives[n].floor();
      if (all_above(values[n], floor, batch.size())) continue;
      const double* bad = std::find_if(values[n], values[n] + batch.size(),
                                       [&](double value) { return !(value > floor); });
      keep_first(first, Breakdown{.cell = batch.begin + (bad - values[n]),
                                  .quantity = model.field_count() + n,
                                  .value = *bad});
    }
  });
  return first;
}

}  // namespace aprelax
