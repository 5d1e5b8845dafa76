#pragma once

#include <string>
#include <vector>

#include "study/study.hpp"

// A study's rows as text: in full for the CSV file, rounded and aligned for the screen.
namespace aprelax {

std::vector<std::string> csv_header();
std::vector<std::string> csv_cells(const StudyRow& row);

/// With `exact`, the table has columns for the true L1 error.
std::string table_header(bool exact);
std::string table_line(const StudyRow& row, bool exact);
bool has_round_off(const StudyRow& row);
inline constexpr const char* kRoundOffNote = "* at round-off level, so no order is given\n";

}  // namespace aprelax
