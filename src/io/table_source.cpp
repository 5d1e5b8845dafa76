#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/cell_source.hpp"
#include "io/table_format.hpp"
#include "io/table_layout.hpp"
#include "support/error.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

/// Rank 0 checks the table, and notes where every so many rows start.
constexpr Index kRowsPerBookmark = 4096;

/// The power of ten of a number's last written digit.
int last_digit_power(std::string_view cell) {
  const auto is_letter = [](char c) { return c >= 'A'; };
  const auto letter = std::ranges::find_if(cell, is_letter);
  const auto mark = std::find_if(cell.begin(), letter, [](char c) { return c == '.' || c == ','; });
  std::string_view power(letter == cell.end() ? letter : letter + 1, cell.end());
  if (power.starts_with('+')) power.remove_prefix(1);
  short exponent = 0;
  std::from_chars(power.data(), power.data() + power.size(), exponent);
  return exponent - static_cast<int>(mark < letter ? letter - mark - 1 : 0);
}

class TableSource final : public CellSource {
 public:
  TableSource(const std::string& path, const WantedFields& wanted, const Communicator& comm)
      : name_(printable(path)) {
    comm.agree([&] { find_columns(path, wanted); });
    TableOutline outline;
    outline.fields.resize(columns_.size());
    comm.on_root([&] {
      count_rows(outline);
      if (x_column_ && rows_ > 1) outline.x = check_x();
    });
    comm.broadcast(rows_);
    comm.broadcast(outline.x);
    for (TableOutline::Ends& ends : outline.fields) comm.broadcast(ends);
    outline.rows = rows_;
    lay_out(outline, wanted, name_ + ": ", *this);
    bookmarks_.resize(divide_up(rows_, kRowsPerBookmark));
    check_mpi(MPI_Bcast(bookmarks_.data(), 2 * static_cast<int>(bookmarks_.size()), MPI_INT64_T, 0,
                        comm.get()));
  }

  void read(Range cells, Rows fields) const override {
    go_to(cells.begin);
    for (Index c = 0; c < cells.size(); ++c) {
      if (!next_row()) refuse(place(), "the file has changed while it was being read");
      for (Index k = 0; k < std::ssize(columns_); ++k) {
        if (const auto column = columns_[k]) fields[k][c] = number(*column);
      }
    }
  }

  [[nodiscard]] std::string place_of(Index cell) const override {
    go_to(cell + 1);
    return place();
  }

 private:
  [[nodiscard]] std::string place() const {
    return concat(name_, ":", reader_->place().line, ": ");
  }

  void find_columns(const std::string& path, const WantedFields& wanted) {
    try {
      reader_ = std::make_unique<LineReader>(path);
      format_ = find_table_format(*reader_, wanted);
    } catch (const Error& error) {
      refuse("-initial_file: cannot read ", in_quotes(path), ": ", error.what());
    }
    reader_->go_to(format_.first_row);
    x_column_ = format_.column_of("x");
    for (const std::string& field : wanted.names) {
      columns_.push_back(format_.column_of(field));
      present.push_back(columns_.back().has_value());
    }
    for (std::size_t column = 0; column < format_.columns.size(); ++column) {
      const std::string& name = format_.columns[column];
      const auto first = format_.column_of(name);
      const bool used = first == x_column_ || std::ranges::count(columns_, first) > 0;
      if (used && first != column) refuse(place(), "two columns are called ", name);
      if (!used && !name.empty()) {
        warnings.push_back(concat(place(), "the column ", in_quotes(name),
                                  " is not used; the names known are x, ",
                                  join(wanted.names, ", ")));
      }
    }
  }

  /// Skips blank lines and comments.
  bool next_row() const {
    std::string empty_row;
    do {
      try {
        if (!reader_->next(line_)) return false;
      } catch (const Error& error) {
        refuse(place(), error.what());
      }
      const bool no_comment = line_.find('#') == std::string::npos;
      const bool separated = line_.find(format_.separator) != std::string::npos;
      split_cells(line_, format_.separator, row_);
      if (row_.empty() && format_.separator != ' ' && separated && no_comment &&
          line_.find_first_of("%!") == std::string::npos && empty_row.empty()) {
        empty_row = place();
      }
    } while (row_.empty());
    // Without x, nothing else would show that a cell is lost.
    if (!empty_row.empty() && !x_column_)
      refuse(empty_row, "all values of this row are missing; fill it in or delete it");
    if (row_.size() > format_.columns.size() ||
        (format_.separator == ' ' && row_.size() < format_.columns.size())) {
      refuse(place(), counted(row_.size(), "value"), " under a header of ",
             counted(format_.columns.size(), "column"),
             row_.size() > format_.columns.size() && format_.separator == ','
                 ? "; with decimal commas, separate the columns by semicolons"
                 : "");
    }
    row_.resize(format_.columns.size());
    return true;
  }

  void go_to(Index cell) const {
    const Index bookmark = std::min(cell, rows_ - 1) / kRowsPerBookmark;
    reader_->go_to(bookmarks_[bookmark]);
    for (Index skipped = bookmark * kRowsPerBookmark; skipped < cell; ++skipped) next_row();
  }

  [[nodiscard]] double number(std::size_t column) const {
    const std::string_view cell = row_[column];
    if (cell.empty()) refuse(place(), "the value of ", format_.columns[column], " is missing");
    const auto value = parse_cell(cell);
    if (!value)
      refuse(place(), format_.columns[column], " = ", in_quotes(cell), " is not a finite number");
    return *value;
  }

  void count_rows(TableOutline& outline) {
    char decimal_mark = 0;
    const auto check_mark = [&](std::string_view cell) {
      const auto mark = std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; });
      if (mark == cell.end()) return;
      if (decimal_mark != 0 && *mark != decimal_mark) {
        refuse(place(), in_quotes(cell),
               " is ambiguous: the table has both decimal points and decimal commas");
      }
      decimal_mark = *mark;
    };
    for (auto start = reader_->place(); next_row(); start = reader_->place(), ++rows_) {
      if (rows_ % kRowsPerBookmark == 0) bookmarks_.push_back(start);
      for (std::size_t k = 0; k < columns_.size(); ++k) {
        const auto column = columns_[k];
        if (!column) continue;
        const double value = number(*column);
        check_mark(row_[*column]);
        auto& [head, tail, largest] = outline.fields[k];
        if (rows_ < std::ssize(head)) head.at(rows_) = value;
        tail = {value, tail[0], tail[1]};
        largest = std::max(largest, std::abs(value));
      }
      if (!x_column_) continue;
      if (rows_ == 0) static_cast<void>(number(*x_column_));  // check_x reads the others
      check_mark(row_[*x_column_]);
    }
    if (rows_ == 0) refuse(place(), "no rows of numbers follow the header");
  }

  /// x must be evenly spaced, but for the rounding of its digits.
  TableOutline::Abscissae check_x() {
    const std::size_t column = x_column_.value_or(0);
    go_to(1);
    const double first = number(column);
    go_to(rows_);
    const double last = number(column);
    const double size = std::max(std::abs(first), std::abs(last));
    const double dx = (last - first) / static_cast<double>(rows_ - 1);

    int finest_digit = std::numeric_limits<double>::max_exponent10;
    double before = 0;
    // The gap that differs most from the mean is the one to report.
    std::pair<double, Index> worst_gap{-1, 0};
    double deviation = 0;
    const double decade = std::pow(10, std::floor(std::log10(size)));
    go_to(0);
    for (Index row = 0; next_row(); ++row) {
      const double x = number(column);
      if (row > 0 && x <= before) refuse(place(), "x must increase from row to row");
      if (std::abs(x) >= decade)
        finest_digit = std::min(finest_digit, last_digit_power(row_[column]));
      if (row > 0) worst_gap = std::max(worst_gap, {std::abs(x - before - dx), -row});
      deviation = std::max(deviation, std::abs(x - first - static_cast<double>(row) * dx));
      before = x;
    }
    constexpr double kSinglePrecision = 2e-7;
    const double unit = std::min(size, std::pow(10, finest_digit));
    const double rounding = std::min(unit + kSinglePrecision * size, 0.08 * dx);
    if (!std::isfinite(4 * size + dx * static_cast<double>(rows_)) || deviation > rounding) {
      refuse(place_of(-worst_gap.second), "x is not evenly spaced here (the mean spacing is ", dx,
             "); give equally spaced x, with enough digits");
    }
    return {first, last, deviation, rounding};
  }

  std::string name_;
  std::unique_ptr<LineReader> reader_;
  TableFormat format_;
  std::optional<std::size_t> x_column_;
  std::vector<std::optional<std::size_t>> columns_;
  std::vector<LineReader::Place> bookmarks_;
  Index rows_ = 0;
  mutable std::string line_;
  /// Points into line_.
  mutable std::vector<std::string_view> row_;
};

}  // namespace

std::shared_ptr<CellSource> open_table(const std::string& path, const WantedFields& wanted,
                                       const Communicator& comm) {
  return std::make_shared<TableSource>(path, wanted, comm);
}

}  // namespace aprelax
