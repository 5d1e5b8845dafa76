#include "study/study_table.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace aprelax {
namespace {

void add_names(std::vector<std::string>& names, const std::string& prefix) {
  for (const char* kind : {"error_", "order_"}) {
    for (const char* norm : kNormNames) names.push_back(concat(prefix, kind, norm));
  }
}

void add_cells(std::vector<std::string>& cells, const std::optional<Convergence>& measured) {
  if (!measured) return cells.resize(cells.size() + 2 * kNormNames.size());
  for (const double error : measured->errors) cells.push_back(exact_text(error));
  for (const auto& order : measured->orders) cells.push_back(order ? exact_text(*order) : "");
}

std::string error_and_order(const std::optional<Convergence>& measured, std::size_t norm) {
  if (!measured) return align_right("-", 12) + align_right("-", 7);
  const auto& order = measured->orders[norm];
  return concat(align_right(scientific_text(measured->errors[norm], 3), 12),
                measured->round_off[norm] ? "*" : " ",
                align_right(order ? fixed_text(*order, 2) : "-", 6));
}

}  // namespace

bool has_round_off(const StudyRow& row) {
  return std::ranges::count(row.difference.round_off, true) > 0 ||
         (row.exact && row.exact->round_off[0]);
}

std::vector<std::string> csv_header() {
  std::vector<std::string> names{"eps", "cells", "dx", "dt"};
  add_names(names, "");
  names.insert(names.end(), {"seconds", "round_off"});
  add_names(names, "true_");
  return names;
}

std::vector<std::string> csv_cells(const StudyRow& row) {
  std::vector<std::string> cells{exact_text(row.eps), to_text(row.cells), exact_text(row.dx),
                                 exact_text(row.dt)};
  add_cells(cells, row.difference);
  cells.insert(cells.end(), {rounded_text(row.seconds, 4), has_round_off(row) ? "1" : "0"});
  add_cells(cells, row.exact);
  return cells;
}

std::string table_header(bool exact) {
  std::string line = align_right("eps", 9) + align_right("cells", 11);
  std::vector<std::string> names{"L1 error", "L2 error", "max error"};
  if (exact) names.emplace_back("true L1");
  for (const std::string& name : names) line += align_right(name, 12) + align_right("order", 7);
  return line + align_right("seconds", 10);
}

std::string table_line(const StudyRow& row, bool exact) {
  std::string line = align_right(rounded_text(row.eps, 4), 9) + align_right(to_text(row.cells), 11);
  for (std::size_t n = 0; n < kNormNames.size(); ++n) line += error_and_order(row.difference, n);
  if (exact) line += error_and_order(row.exact, 0);
  return line + align_right(fixed_text(row.seconds, 3), 10);
}

}  // namespace aprelax
