#include "study/study_table.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace aprelax {
namespace {

void add_names(std::vector<std::string>& names, const char* kind, const std::string& ending = "") {
  for (const char* norm : kNormNames) names.push_back(concat(kind, norm, ending));
}

/// What was not measured gets empty cells.
void add_errors(std::vector<std::string>& cells, const Convergence* measured) {
  for (std::size_t n = 0; n < kNormNames.size(); ++n)
    cells.push_back(measured != nullptr ? exact_text(measured->errors[n]) : "");
}

void add_order_cells(std::vector<std::string>& cells, const Convergence* measured) {
  for (std::size_t n = 0; n < kNormNames.size(); ++n) {
    const auto order = measured != nullptr ? measured->orders[n] : std::nullopt;
    cells.push_back(order ? exact_text(*order) : "");
  }
}

const Convergence* field_of(const FieldConvergence* measured, std::size_t k) {
  if (measured == nullptr) return nullptr;
  const auto& field = measured->fields[k];
  return field ? &*field : nullptr;
}

}  // namespace

bool has_round_off(const StudyRow& row) {
  return std::ranges::count(row.difference.round_off, true) > 0 ||
         (row.exact && row.exact->round_off[0]);
}

std::vector<std::string> csv_header(const std::vector<std::string>& fields) {
  std::vector<std::string> names{"eps", "cells", "dx", "dt"};
  for (const char* kind : {"error_", "order_"}) add_names(names, kind);
  names.insert(names.end(), {"seconds", "round_off"});
  for (const char* kind : {"true_error_", "true_order_"}) add_names(names, kind);
  for (const char* kind : {"error_", "true_error_", "order_", "true_order_"}) {
    for (const std::string& field : fields) add_names(names, kind, "_" + field);
  }
  names.emplace_back("compared_cells");
  return names;
}

std::vector<std::string> csv_cells(const StudyRow& row, std::size_t fields, Index compared_cells) {
  const FieldConvergence* exact = row.exact ? &*row.exact : nullptr;
  std::vector<std::string> cells{exact_text(row.eps), to_text(row.cells), exact_text(row.dx),
                                 exact_text(row.dt)};
  for (const auto add : {add_errors, add_order_cells}) add(cells, &row.difference);
  cells.insert(cells.end(), {rounded_text(row.seconds, 4), has_round_off(row) ? "1" : "0"});
  for (const auto add : {add_errors, add_order_cells}) add(cells, exact);
  for (const auto add : {add_errors, add_order_cells}) {
    for (const FieldConvergence* measured : {&row.difference, exact}) {
      for (std::size_t k = 0; k < fields; ++k) add(cells, field_of(measured, k));
    }
  }
  cells.push_back(to_text(compared_cells));
  return cells;
}

}  // namespace aprelax
