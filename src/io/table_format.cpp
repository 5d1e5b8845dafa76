#include "io/table_format.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "support/error.hpp"

namespace aprelax {
namespace {

/// A spreadsheet's error values start with #, but must not be taken for comments.
bool is_spreadsheet_error(std::string_view text) {
  return std::ranges::any_of(
      std::array{"#N/A", "#NV", "#DIV/0", "#VALUE!", "#NUM!", "#REF!", "#NAME?"},
      [&](const char* error) { return text.starts_with(error); });
}

/// Ends each cell with a line feed, and takes out quotes and a comment.
void mark_cells(std::string& line, char separator) {
  std::size_t size = 0;
  bool quoted = false;
  bool started = false;
  bool blank = true;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char c = line[at];
    const bool separates = c == separator || (separator == ' ' && c == '\t');
    if (c == '#' && !quoted && (blank || line[size - 1] == ' ') &&
        !is_spreadsheet_error(std::string_view(line).substr(at))) {
      break;
    }
    if (c == '"') quoted = !quoted;
    if (quoted || !separates) {
      if (c != '"') line[size++] = c;
      started = true;
      blank = blank && (c == ' ' || c == '\t' || c == '"');
    } else if (separator != ' ' || started) {
      line[size++] = '\n';
      started = false;
      blank = true;
    }
  }
  line.resize(size);
}

std::vector<std::string> cells_of(std::string line, char separator) {
  std::vector<std::string_view> cells;
  split_cells(line, separator, cells);
  return {cells.begin(), cells.end()};
}

/// Returns the names in `line`, if some separator splits it so that it has all the required ones.
std::optional<std::vector<std::string>> as_header(std::string line, const WantedFields& wanted) {
  // A header may be written as a comment.
  if (trimmed(line).find_first_of("#%!") == 0) line.erase(0, line.find_first_not_of("#%! \t"));
  for (const char separator : kSeparators) {
    std::vector<std::string> names;
    for (const std::string& cell : cells_of(line, separator)) {
      // "rho [kg/m3]" and "u(x)" name rho and u.
      const std::string name = lower_case(trimmed(cell.substr(0, cell.find_first_of("[("))));
      if (separator != ' ' || !name.empty() || cell.empty()) names.push_back(name);
    }
    const auto has = [&](const std::string& field) {
      return std::ranges::count(names, lower_case(field)) > 0;
    };
    if (std::all_of(wanted.names.begin(),
                    wanted.names.begin() + static_cast<Index>(wanted.required), has)) {
      return names;
    }
  }
  return {};
}

/// Returns the separator that turns `line` into a row of numbers under this header.
std::optional<char> separator_of_row(const std::string& line, const TableFormat& format,
                                     const WantedFields& wanted) {
  const std::size_t column = format.column_of(wanted.names.front()).value_or(0);
  for (const char separator : kSeparators) {
    const std::vector<std::string> cells = cells_of(line, separator);
    if (cells.size() == format.columns.size() && parse_cell(cells[column])) return separator;
  }
  return {};
}

}  // namespace

std::optional<std::size_t> TableFormat::column_of(const std::string& name) const {
  const auto found = std::ranges::find(columns, lower_case(name));
  if (found == columns.end()) return {};
  return found - columns.begin();
}

void split_cells(std::string& line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  if (const std::string_view text = trimmed(line); text.starts_with('%') || text.starts_with('!'))
    return;
  const auto has = [&](char c) { return line.find(c) != std::string::npos; };
  if (has('"') || has('#') || (separator == ' ' && has('\t'))) {
    mark_cells(line, separator);
    separator = '\n';
  }
  for (std::string_view rest = line; !rest.empty();) {
    const std::size_t end = std::min(rest.find(separator), rest.size());
    std::string_view text = trimmed(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
    if (separator == ' ' && end == 0) continue;
    if (text.size() > 1 && text.starts_with('\'') && text.ends_with('\''))
      text = text.substr(1, text.size() - 2);
    cells.push_back(text);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

bool starts_with_number(std::string_view line) {
  const auto* first = std::ranges::find_if(line, [](char c) { return c != ' '; });
  return first != line.end() &&
         ((*first >= '0' && *first <= '9') || *first == '-' || *first == '.');
}

bool parse_plain_row(std::string_view line, char separator, std::span<double* const> values) {
  const char* at = line.data();
  const char* const end = at + line.size();
  const auto skip_blanks = [&] {
    while (at != end && *at == ' ') ++at;
  };
  for (std::size_t column = 0; column < values.size(); ++column) {
    if (column > 0) {
      if (separator != ' ') skip_blanks();
      if (at == end || *at++ != separator) return false;
    }
    skip_blanks();
    if (double* value = values[column]) {
      const auto [stop, error] = std::from_chars(at, end, *value);
      if (error != std::errc{} || !std::isfinite(*value)) return false;
      at = stop;
    } else {
      const std::string_view rest(at, end);
      if (!starts_with_number(rest)) return false;
      at += std::min(rest.find(separator), rest.size());
    }
  }
  skip_blanks();
  return at == end;
}

std::optional<double> parse_cell(std::string_view cell) {
  double plain = 0;
  const auto [stop, error] = std::from_chars(cell.data(), cell.data() + cell.size(), plain);
  if (error == std::errc{} && stop == cell.data() + cell.size() && std::isfinite(plain))
    return plain;

  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  // Fortran drops the letter from an exponent of three digits: 1.5-100.
  const std::size_t sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign + 4 == text.size() && text.find('.') < sign &&
      text[sign - 1] >= '0' && text[sign - 1] <= '9') {
    text.insert(sign, "e");
  }
  const auto value = parse_number(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

TableFormat find_table_format(LineReader& reader, const WantedFields& wanted) {
  std::vector<TableFormat> headers;
  std::optional<char> likely_separator;
  for (std::string_view text; reader.place().line < kLongestPreamble && reader.next(text);) {
    const std::string line(text);
    for (auto header = headers.end(); header != headers.begin();) {
      --header;
      if (const auto separator = separator_of_row(line, *header, wanted)) {
        header->separator = *separator;
        return *header;
      }
    }
    if (auto names = as_header(line, wanted)) {
      headers.push_back({.columns = std::move(*names), .first_row = reader.place()});
      likely_separator.reset();
    } else if (!likely_separator && !cells_of(line, ' ').empty()) {
      const std::size_t kind = kSeparators.find_first_of(line);
      likely_separator = kind == std::string::npos ? ' ' : kSeparators[kind];
    }
  }
  if (headers.empty()) {
    refuse("no header line names the columns; it should read like: x,", join(wanted.names, ","));
  }
  // No row fits the header. Reading the rows will report why.
  headers.back().separator = likely_separator.value_or(' ');
  return headers.back();
}

}  // namespace aprelax
