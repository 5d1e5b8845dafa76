#pragma once

#include <string>
#include <vector>

#include "study/study.hpp"

// A study's rows as text: in full for the CSV file, rounded and aligned for the screen.
namespace aprelax {

std::vector<std::string> csv_header();
std::vector<std::string> csv_cells(const StudyRow& row);

std::string table_header();
std::string table_line(const StudyRow& row);
bool has_round_off(const StudyRow& row);
inline constexpr const char* kRoundOffNote = "* at round-off level, so no order is given\n";

}  // namespace aprelax
