#include "study/study_table.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace aprelax {

bool has_round_off(const StudyRow& row) { return std::ranges::count(row.round_off, true) > 0; }

std::vector<std::string> csv_header() {
  std::vector<std::string> names{"eps", "cells", "dx", "dt"};
  for (const char* kind : {"error_", "order_"}) {
    for (const char* norm : kNormNames) names.push_back(concat(kind, norm));
  }
  names.insert(names.end(), {"seconds", "round_off"});
  return names;
}

std::vector<std::string> csv_cells(const StudyRow& row) {
  std::vector<std::string> cells{exact_text(row.eps), to_text(row.cells), exact_text(row.dx),
                                 exact_text(row.dt)};
  for (const double error : row.errors) cells.push_back(exact_text(error));
  for (const auto& order : row.orders) cells.push_back(order ? exact_text(*order) : "");
  cells.insert(cells.end(), {rounded_text(row.seconds, 4), has_round_off(row) ? "1" : "0"});
  return cells;
}

std::string table_header() {
  std::string line = align_right("eps", 9) + align_right("cells", 11);
  for (const char* name : {"L1 error", "L2 error", "max error"}) {
    line += align_right(name, 12) + align_right("order", 7);
  }
  return line + align_right("seconds", 10);
}

std::string table_line(const StudyRow& row) {
  std::string line = align_right(rounded_text(row.eps, 4), 9) + align_right(to_text(row.cells), 11);
  for (std::size_t n = 0; n < row.errors.size(); ++n) {
    const auto& order = row.orders[n];
    line += concat(align_right(scientific_text(row.errors[n], 3), 12), row.round_off[n] ? "*" : " ",
                   align_right(order ? fixed_text(*order, 2) : "-", 6));
  }
  return line + align_right(fixed_text(row.seconds, 3), 10);
}

}  // namespace aprelax
