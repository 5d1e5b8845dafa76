#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/cell_source.hpp"
#include "io/table_format.hpp"
#include "io/table_layout.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Rank 0 notes where every so many rows start, so that any rank can seek close to its cells.
constexpr Index kRowsPerBookmark = 4096;
/// x may have been computed in single precision, whose relative spacing is up to 1.2e-7.
constexpr double kSinglePrecision = 2e-7;
/// Rounding may move x by at most this part of a cell, so that a missing row is still noticed.
constexpr double kMostXRounding = 0.08;
/// Rows at this stride show how many digits x has. A prime avoids picking only round values.
constexpr Index kDigitSampleStride = 61;

/// Returns the power of ten of a number's last written digit.
int last_digit_power(std::string_view cell) {
  const auto is_letter = [](char c) { return c >= 'A'; };
  const auto* letter = std::ranges::find_if(cell, is_letter);
  const auto* mark =
      std::find_if(cell.begin(), letter, [](char c) { return c == '.' || c == ','; });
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
    require_one_initial_file(path, comm);
    TableOutline outline;
    outline.fields.resize(columns_.size());
    comm.on_root([&] {
      count_rows(outline);
      read_ends(outline);
      if (x_column_ && rows_ > 1) outline.x = check_x();
    });
    comm.broadcast(rows_);
    comm.broadcast(decimal_mark_);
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
    std::vector<double*> targets(format_.columns.size());
    for (Index c = 0; c < cells.size(); ++c) {
      if (!next_row()) refuse(place(), "the file has changed while it was being read");
      for (Index k = 0; k < std::ssize(columns_); ++k) {
        if (const auto column = columns_[k]) targets[*column] = fields[k] + c;
      }
      parse_row(targets);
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

  /// Moves to the next row, past blank lines and comments. Returns false at the end of the file.
  bool next_row() const {
    std::string empty_row;
    while (true) {
      try {
        if (!reader_->next(line_)) return false;
      } catch (const Error& error) {
        refuse(place(), error.what());
      }
      if (starts_with_number(line_)) break;
      split_cells(text_ = line_, format_.separator, row_);
      if (!row_.empty()) break;
      const bool only_separators = format_.separator != ' ' &&
                                   line_.find(format_.separator) != std::string::npos &&
                                   line_.find_first_of("#%!") == std::string::npos;
      if (only_separators && empty_row.empty()) empty_row = place();
    }
    // Without x, nothing else would show that a cell is lost.
    if (!empty_row.empty() && !x_column_)
      refuse(empty_row, "all values of this row are missing; fill it in or delete it");
    return true;
  }

  void split_row() const {
    split_cells(text_ = line_, format_.separator, row_);
    if (row_.size() > format_.columns.size() ||
        (format_.separator == ' ' && row_.size() < format_.columns.size())) {
      refuse(place(), counted(row_.size(), "value"), " under a header of ",
             counted(format_.columns.size(), "column"),
             row_.size() > format_.columns.size() && format_.separator == ','
                 ? "; with decimal commas, separate the columns by semicolons"
                 : "");
    }
    row_.resize(format_.columns.size());
  }

  void parse_row(std::span<double* const> targets) const {
    if (decimal_mark_ != ',') {
      if (parse_plain_row(line_, format_.separator, targets)) return;
    } else if (format_.separator != ',' && line_.find('.') == std::string::npos) {
      text_ = line_;
      for (char& c : text_) c = c == ',' ? '.' : c;
      if (parse_plain_row(text_, format_.separator, targets)) return;
    }
    split_row();
    for (std::size_t column = 0; column < targets.size(); ++column) {
      if (targets[column] != nullptr) *targets[column] = number(column);
    }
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
    if (decimal_mark_ != 0 && cell.find(decimal_mark_ == ',' ? '.' : ',') != std::string::npos) {
      refuse(place(), in_quotes(cell),
             " is ambiguous: the table has both decimal points and decimal commas");
    }
    return *value;
  }

  /// Parses only the first rows, a sample of the rest, and any that may reveal the decimal mark.
  void count_rows(TableOutline& outline) {
    auto used = columns_;
    used.push_back(x_column_);
    const std::string_view marks = format_.separator == ',' ? ".\"" : ".,";
    for (auto start = reader_->place(); next_row(); start = reader_->place(), ++rows_) {
      if (rows_ % kRowsPerBookmark == 0) bookmarks_.push_back(start);
      const bool is_sampled = rows_ < kRowsPerBookmark || rows_ % kRowsPerBookmark == 0;
      if (!is_sampled && (decimal_mark_ != 0 || line_.find_first_of(marks) == std::string::npos))
        continue;
      split_row();
      for (std::size_t k = 0; k < used.size(); ++k) {
        const auto column = used[k];
        if (!column) continue;
        const double size = std::abs(number(*column));
        if (k < columns_.size())
          outline.fields[k].largest = std::max(outline.fields[k].largest, size);
        const std::size_t mark = row_[*column].find_first_of(".,");
        if (mark != std::string::npos) decimal_mark_ = row_[*column][mark];
      }
    }
    if (rows_ == 0) refuse(place(), "no rows of numbers follow the header");
  }

  void read_ends(TableOutline& outline) const {
    const RowBuffer values(std::ssize(columns_), 2);
    for (Index depth = 0; depth < std::min<Index>(3, rows_); ++depth) {
      read({depth, depth + 1}, values.rows());
      read({rows_ - depth - 1, rows_ - depth}, values.rows().from_cell(1));
      for (Index k = 0; k < std::ssize(columns_); ++k) {
        outline.fields[k].head.at(depth) = values[k][0];
        outline.fields[k].tail.at(depth) = values[k][1];
      }
    }
  }

  /// Refuses x unless it is evenly spaced, apart from the rounding of its digits.
  TableOutline::Abscissae check_x() {
    const std::size_t column = x_column_.value_or(0);
    double x = 0;
    std::vector<double*> targets(format_.columns.size());
    targets[column] = &x;
    const auto x_at = [&](Index row) {
      go_to(row + 1);
      parse_row(targets);
      return x;
    };
    const double first = x_at(0);
    const double last = x_at(rows_ - 1);
    const double size = std::max(std::abs(first), std::abs(last));
    const double dx = (last - first) / static_cast<double>(rows_ - 1);

    int finest_digit = std::numeric_limits<double>::max_exponent10;
    Index rows_of_decade = 0;
    double before = 0;
    // The gap that differs most from the mean is the one to report.
    std::pair<double, Index> worst_gap{-1, 0};
    double deviation = 0;
    const double decade = std::pow(10, std::floor(std::log10(size)));
    go_to(0);
    for (Index row = 0; next_row(); ++row) {
      parse_row(targets);
      if (row > 0 && x <= before) refuse(place(), "x must increase from row to row");
      if (std::abs(x) >= decade &&
          (++rows_of_decade < kRowsPerBookmark || row % kDigitSampleStride == 0)) {
        split_row();
        finest_digit = std::min(finest_digit, last_digit_power(row_[column]));
      }
      if (row > 0) worst_gap = std::max(worst_gap, {std::abs(x - before - dx), -row});
      deviation = std::max(deviation, std::abs(x - first - static_cast<double>(row) * dx));
      before = x;
    }
    const double unit = std::min(size, std::pow(10, finest_digit));
    const double rounding = std::min(unit + kSinglePrecision * size, kMostXRounding * dx);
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
  char decimal_mark_ = 0;
  mutable std::string_view line_;
  /// The cells in `row_` point into this copy of the line.
  mutable std::string text_;
  mutable std::vector<std::string_view> row_;
};

}  // namespace

std::shared_ptr<CellSource> open_table(const std::string& path, const WantedFields& wanted,
                                       const Communicator& comm) {
  return std::make_shared<TableSource>(path, wanted, comm);
}

}  // namespace aprelax
