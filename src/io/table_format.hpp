#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/cell_source.hpp"
#include "io/line_reader.hpp"

namespace aprelax {

/// Separators are tried in this order, since a comma may be a decimal mark beside the others.
inline constexpr std::string_view kSeparators = ";\t|, ";

/// The rows begin within so many lines, so that a long file of another kind fails soon.
inline constexpr Index kLongestPreamble = 1000;

struct TableFormat {
  /// A space stands for any run of blanks.
  char separator = ' ';
  /// The names are in lower case and have no units.
  std::vector<std::string> columns;
  LineReader::Place first_row;

  [[nodiscard]] std::optional<std::size_t> column_of(const std::string& name) const;
};

/// The header is the last line before the numbers that names the required fields.
TableFormat find_table_format(LineReader& reader, const WantedFields& wanted);

/// Splits `line` into trimmed, unquoted cells, and drops a comment and empty cells at the end. The
/// cells point into `line`, which may be rewritten.
void split_cells(std::string& line, char separator, std::vector<std::string_view>& cells);

/// Parses a row of bare numbers with decimal points quickly, and returns false for any other row.
/// It reads only the columns whose pointer in `values` is not null.
bool parse_plain_row(std::string_view line, char separator, std::span<double* const> values);

/// A line that starts with a number is a row, whatever follows.
bool starts_with_number(std::string_view line);

/// Parses a finite number, which may have a decimal point or a decimal comma.
std::optional<double> parse_cell(std::string_view cell);

}  // namespace aprelax
