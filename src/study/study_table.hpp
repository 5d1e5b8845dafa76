#pragma once

#include <string>
#include <vector>

#include "study/convergence.hpp"

namespace aprelax {

std::vector<std::string> csv_header(const std::vector<std::string>& fields);
/// `compared_cells` counts the cells of the solution that the row's level was compared with.
std::vector<std::string> csv_cells(const StudyRow& row, std::size_t fields, Index compared_cells);

bool has_round_off(const StudyRow& row);

}  // namespace aprelax
