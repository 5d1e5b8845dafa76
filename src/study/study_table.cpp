#include <algorithm>

#include "study/convergence.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// Adds a column for each norm, of the errors or of the orders. What was not measured is empty.
void add_norms(std::vector<StudyColumn>& columns, const std::string& kind,
               const Convergence* measured, const std::string& ending = "") {
  for (std::size_t n = 0; n < kNormNames.size(); ++n) {
    std::optional<double> value;
    if (measured != nullptr)
      value = kind.ends_with("order") ? measured->orders[n] : measured->errors[n];
    columns.push_back({concat(kind, "_", kNormNames[n], ending), value ? exact_text(*value) : ""});
  }
}

const Convergence* field_of(const FieldConvergence* measured, std::size_t k) {
  if (measured == nullptr || k >= measured->fields.size()) return nullptr;
  const auto& field = measured->fields[k];
  return field ? &*field : nullptr;
}

}  // namespace

bool has_round_off(const StudyRow& row) {
  return std::ranges::count(row.difference.round_off, true) > 0 ||
         (row.exact && row.exact->round_off[0]);
}

std::vector<StudyColumn> csv_columns(const StudyRow& row, const std::vector<std::string>& fields,
                                     Index compared_cells) {
  const FieldConvergence* exact = row.exact ? &*row.exact : nullptr;
  std::vector<StudyColumn> columns{{"eps", exact_text(row.eps)},
                                   {"cells", to_text(row.cells)},
                                   {"dx", exact_text(row.dx)},
                                   {"dt", exact_text(row.dt)}};
  for (const char* kind : {"error", "order"}) add_norms(columns, kind, &row.difference);
  columns.push_back({"seconds", rounded_text(row.seconds, 4)});
  columns.push_back({"round_off", has_round_off(row) ? "1" : "0"});
  for (const char* kind : {"true_error", "true_order"}) add_norms(columns, kind, exact);
  for (const std::string kind : {"error", "true_error", "order", "true_order"}) {
    const FieldConvergence* measured = kind.starts_with("true") ? exact : &row.difference;
    for (std::size_t k = 0; k < fields.size(); ++k)
      add_norms(columns, kind, field_of(measured, k), "_" + fields[k]);
  }
  columns.push_back({"compared_cells", to_text(compared_cells)});
  return columns;
}

}  // namespace aprelax
