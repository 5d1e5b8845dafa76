#include "schemes/breakdown.hpp"

#include <cmath>

namespace aprelax {

std::optional<Breakdown> find_breakdown(const ModelTraits& model, Rows fields, Index cells) {
  std::optional<Breakdown> first;
  for (int field = 0; field < model.field_count(); ++field) {
    const double* row = fields[field];
    const bool must_be_positive = field == model.positive_field;
    Extrema extrema;
    if (must_be_positive) extrema.include(row, cells);
    if (extrema.min > 0 && all_finite(row, cells)) continue;
    Index cell = 0;
    while (std::isfinite(row[cell]) && (!must_be_positive || row[cell] > 0)) ++cell;
    keep_first(first, Breakdown{.step = 0, .cell = cell, .field = field, .value = row[cell]});
  }
  return first;
}

}  // namespace aprelax
