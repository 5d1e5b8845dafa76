#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/cell_source.hpp"
#include "io/table_format.hpp"
#include "support/error.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

/// Rank 0 checks the table once, and notes where every so many rows start.
constexpr Index kRowsPerBookmark = 4096;

/// The value of one unit in a number's last written digit.
double last_digit_unit(const std::string& cell) {
  const std::size_t letter = std::min(cell.find_first_of("eEdD"), cell.size());
  const std::size_t mark = std::min(cell.find_first_of(".,"), letter);
  const double exponent =
      letter < cell.size() ? parse_number(cell.substr(letter + 1)).value_or(0) : 0;
  return std::pow(10, exponent - static_cast<double>(mark < letter ? letter - mark - 1 : 0));
}

/// The number with the fewest digits within `doubt` of `value`.
double simplest_near(double value, double doubt) {
  if (std::abs(value) <= doubt) return 0;
  for (int digits = 1; digits < 17; ++digits) {
    const double rounded = parse_number(rounded_text(value, digits)).value_or(value);
    if (std::abs(rounded - value) <= doubt) return rounded;
  }
  return value;
}

class TableSource final : public CellSource {
 public:
  TableSource(const std::string& path, const WantedFields& wanted, const Communicator& comm)
      : name_(printable(path)) {
    comm.agree([&] { find_columns(path, wanted); });
    comm.on_root([&] {
      count_rows();
      if (x_column_) find_grid();
    });
    comm.broadcast(cell_count);
    comm.broadcast(grid);
    comm.broadcast(doubt);
    bookmarks_.resize(divide_up(cell_count, kRowsPerBookmark));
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
    std::string line;
    std::string empty_row;
    do {
      try {
        if (!reader_->next(line)) return false;
      } catch (const Error& error) {
        refuse(place(), error.what());
      }
      row_ = split_cells(line, format_.separator);
      const bool only_separators = format_.separator != ' ' &&
                                   line.find(format_.separator) != std::string::npos &&
                                   line.find_first_of("#%!") == std::string::npos;
      if (row_.empty() && only_separators && empty_row.empty()) empty_row = place();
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
    const Index bookmark = std::min(cell, cell_count - 1) / kRowsPerBookmark;
    reader_->go_to(bookmarks_[bookmark]);
    for (Index skipped = bookmark * kRowsPerBookmark; skipped < cell; ++skipped) next_row();
  }

  [[nodiscard]] double number(std::size_t column) const {
    const std::string& cell = row_[column];
    if (cell.empty()) refuse(place(), "the value of ", format_.columns[column], " is missing");
    const auto value = parse_cell(cell);
    if (!value)
      refuse(place(), format_.columns[column], " = ", in_quotes(cell), " is not a finite number");
    return *value;
  }

  void count_rows() {
    char decimal_mark = 0;
    auto used = columns_;
    used.push_back(x_column_);
    for (auto start = reader_->place(); next_row(); start = reader_->place(), ++cell_count) {
      if (cell_count % kRowsPerBookmark == 0) bookmarks_.push_back(start);
      for (const auto column : used) {
        if (!column) continue;
        static_cast<void>(number(*column));
        const std::string& cell = row_[*column];
        const std::size_t mark = cell.find_first_of(".,");
        if (mark == std::string::npos) continue;
        if (decimal_mark != 0 && cell[mark] != decimal_mark) {
          refuse(place(), in_quotes(cell),
                 " is ambiguous: the table has both decimal points and decimal commas");
        }
        decimal_mark = cell[mark];
      }
    }
    if (cell_count == 0) refuse(place(), "no rows of numbers follow the header");
  }

  /// x holds cell centres, evenly spaced but for the rounding of their digits.
  void find_grid() {
    const std::size_t column = x_column_.value_or(0);
    const auto for_each_x = [&](const std::function<void(Index, double)>& visit) {
      go_to(0);
      for (Index cell = 0; next_row(); ++cell) visit(cell, number(column));
    };
    if (cell_count == 1) return;
    go_to(1);
    const double first = number(column);
    go_to(cell_count);
    const double last = number(column);
    const double size = std::max(std::abs(first), std::abs(last));
    const double dx = (last - first) / static_cast<double>(cell_count - 1);

    double unit = size;
    double before = 0;
    // The gap that differs most from the mean is the one to report.
    std::pair<double, Index> worst_gap{-1, 0};
    double deviation = 0;
    const double decade = std::pow(10, std::floor(std::log10(size)));
    for_each_x([&](Index cell, double x) {
      if (cell > 0 && x <= before) refuse(place(), "x must increase from row to row");
      if (std::abs(x) >= decade) unit = std::min(unit, last_digit_unit(row_[column]));
      if (cell > 0) worst_gap = std::max(worst_gap, {std::abs(x - before - dx) / dx, -cell});
      deviation = std::max(deviation, std::abs(x - first - static_cast<double>(cell) * dx));
      before = x;
    });
    constexpr double kSinglePrecision = 2e-7;
    const double rounding = std::min(unit + kSinglePrecision * size, 0.08 * dx);
    if (!std::isfinite(dx * static_cast<double>(cell_count)) || deviation > rounding) {
      refuse(place_of(-worst_gap.second), "x is not evenly spaced here (the mean spacing is ", dx,
             "); give the centres of equal cells, with enough digits");
    }
    doubt = 2 * deviation + 1e-14 * size;
    grid =
        Grid{simplest_near(first - dx / 2, doubt), simplest_near(last + dx / 2, doubt), cell_count};
    doubt += rounding;
  }

  std::string name_;
  std::unique_ptr<LineReader> reader_;
  TableFormat format_;
  std::optional<std::size_t> x_column_;
  std::vector<std::optional<std::size_t>> columns_;
  std::vector<LineReader::Place> bookmarks_;
  mutable std::vector<std::string> row_;
};

}  // namespace

std::shared_ptr<CellSource> open_table(const std::string& path, const WantedFields& wanted,
                                       const Communicator& comm) {
  return std::make_shared<TableSource>(path, wanted, comm);
}

}  // namespace aprelax
