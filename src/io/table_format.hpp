#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/cell_source.hpp"
#include "io/line_reader.hpp"

// How a text table is laid out, found by looking at it.
namespace aprelax {

struct TableFormat {
  /// A space stands for any run of blanks.
  char separator = ' ';
  /// In lower case, without units.
  std::vector<std::string> columns;
  /// Just after the header.
  LineReader::Place first_row;

  [[nodiscard]] std::optional<std::size_t> column_of(const std::string& name) const;
};

/// The header is the last line before the numbers that names the required fields.
TableFormat find_table_format(LineReader& reader, const WantedFields& wanted);

/// Trimmed and unquoted, without a trailing comment or empty cells at the end. The cells point into
/// `line`, which may be rewritten.
void split_cells(std::string& line, char separator, std::vector<std::string_view>& cells);

/// The quick way through a row of bare numbers with decimal points. Reads the columns that have a
/// place in `values`, and returns false for any other kind of row.
bool parse_plain_row(std::string_view line, char separator, std::span<double* const> values);

/// Such a line is a row, whatever follows.
bool starts_with_number(std::string_view line);

/// A finite number, with a decimal point or a decimal comma.
std::optional<double> parse_cell(std::string_view cell);

}  // namespace aprelax
