#include "io/table_file.hpp"

#include <algorithm>
#include <cmath>

#include "io/input_file.hpp"
#include "io/table_format.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Every rank holds each table, at 16 bytes a row.
constexpr Index kMostTableRows = 100'000'000;

std::optional<Table::Row> as_table_row(std::string line, char separator,
                                       std::vector<std::string_view>& cells) {
  split_cells(line, separator, cells);
  if (cells.size() != 2) return {};
  const auto first = parse_cell(cells[0]);
  const auto second = parse_cell(cells[1]);
  return first && second ? std::optional(Table::Row{*first, *second}) : std::nullopt;
}

[[noreturn]] void refuse_table_row(Index number, std::string_view line) {
  refuse("line ", number, " is not two finite numbers: ", in_quotes(trimmed(line)),
         "; a table has two columns and no gaps, and a comment starts with #");
}

/// Passes over the lines before the first row, and returns its separator.
char go_to_first_row(LineReader& reader) {
  std::vector<std::string_view> cells;
  std::string header;
  Index header_line = 0;
  LineReader::Place place = reader.place();
  for (std::string_view text; place.line < kLongestPreamble && reader.next(text);
       place = reader.place()) {
    std::string line(text);
    for (const char separator : kSeparators) {
      if (!as_table_row(line, separator, cells)) continue;
      // A header has no number in it, so this one is a row with a gap.
      std::string before = header;
      split_cells(before, separator, cells);
      if (cells.size() <= 2 &&
          std::ranges::any_of(cells, [](auto cell) { return parse_cell(cell).has_value(); }))
        refuse_table_row(header_line, header);
      reader.go_to(place);
      return separator;
    }
    if (starts_with_number(text) && text.find_first_of("0123456789") != std::string_view::npos)
      refuse_table_row(reader.place().line, text);
    split_cells(line, ' ', cells);
    if (!cells.empty())
      std::tie(header, header_line) = std::pair(std::string(text), reader.place().line);
  }
  refuse("it has no rows of two numbers");
}

std::vector<Table::Row> stored_rows(const ResultPath& path, const std::string& name) {
  const hdf5::InputFile file(path.option, path.path, hdf5::Kind::either);
  const std::string dataset = "tables/" + name;
  if (!file.has_dataset("tables") || !file.has_dataset(dataset))
    file.reject("it has no /" + dataset);
  const std::vector<Index> shape = file.shape(dataset);
  if (shape.size() != 2 || shape[0] < 1 || shape[0] > kMostTableRows || shape[1] != 2)
    file.reject(concat("/", dataset, " is not a table"));
  std::vector<Table::Row> rows(shape[0]);
  file.read_all(dataset, rows.front().data());
  for (std::size_t n = 0; n < rows.size(); ++n) {
    if (!std::isfinite(rows[n][0]) || !std::isfinite(rows[n][1]) ||
        (n > 0 && rows[n][0] < rows[n - 1][0]))
      file.reject(concat("/", dataset, " is damaged"));
  }
  return rows;
}

}  // namespace

std::vector<Table::Row> read_table_rows(const std::string& path) {
  LineReader reader(path);
  const char separator = go_to_first_row(reader);
  std::vector<Table::Row> rows;
  std::vector<std::string_view> cells;
  Table::Row row{};
  std::array<bool, 2> has_mark{};
  const std::array<double*, 2> values{row.data(), row.data() + 1};
  for (std::string_view line; reader.next(line);) {
    if (!parse_plain_row(line, separator, values)) {
      const auto other = as_table_row(std::string(line), separator, cells);
      if (cells.empty()) continue;
      if (!other) refuse_table_row(reader.place().line, line);
      row = *other;
    }
    // With both marks, one of them may stand for thousands.
    const std::string_view numbers = line.substr(0, line.find('#'));
    if (separator != ',')
      has_mark = {has_mark[0] || numbers.find('.') != std::string::npos,
                  has_mark[1] || numbers.find(',') != std::string::npos};
    if (has_mark[0] && has_mark[1])
      refuse("by line ", reader.place().line,
             " it has both decimal points and decimal commas; use one kind, and no mark for "
             "thousands");
    if (!rows.empty() && row[0] < rows.back()[0]) {
      refuse("its first column falls from ", exact_text(rows.back()[0]), " to ", exact_text(row[0]),
             " in line ", reader.place().line, "; sort the rows by it");
    }
    if (std::ssize(rows) == kMostTableRows) refuse("it has more than ", kMostTableRows, " rows");
    rows.push_back(row);
  }
  if (rows.size() < 2) refuse("it has one row, and a table needs two");
  return rows;
}

std::shared_ptr<const Table> read_table(const ResultPath& path, const std::string& name,
                                        const Communicator& comm) {
  std::vector<Table::Row> rows;
  comm.on_root([&] {
    if (hdf5::InputFile::is_hdf5(path.path)) {
      rows = stored_rows(path, name);
      return;
    }
    try {
      rows = read_table_rows(path.path);
    } catch (const Error& error) {
      refuse(path.option, ": cannot use ", in_quotes(path.path), ": ", error.what());
    }
  });
  std::size_t count = rows.size();
  comm.broadcast(count);
  comm.agree([&] { rows.resize(count); });
  check_mpi(MPI_Bcast(rows.data(), static_cast<int>(2 * count), MPI_DOUBLE, 0, comm.get()));
  return std::make_shared<Table>(std::move(rows));
}

}  // namespace aprelax
