#include "io/table_layout.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numbers>

#include "support/error.hpp"

namespace aprelax {
namespace {

/// Values that differ by less than this, relative to the largest, may differ only by rounding.
constexpr double kTableRounding = 1e-14;
/// The last row repeats the first if they are this many times closer than neighbouring rows.
constexpr double kRepeatCloseness = 100;

struct Simplest {
  double value;
  int digits;
};

/// Returns the number with the fewest digits within `doubt` of `value`.
Simplest simplest_near(double value, double doubt) {
  if (std::abs(value) <= doubt) return {0, 0};
  constexpr int kAllDigits = std::numeric_limits<double>::max_digits10;
  for (int digits = 1; digits < kAllDigits; ++digits) {
    const double shorter = rounded(value, digits);
    if (std::abs(shorter - value) <= doubt) return {shorter, digits};
  }
  return {value, kAllDigits};
}

/// Holds one way to read a table's x. The right way usually gives the domain round ends.
struct Reading {
  Grid grid;
  /// It takes this many digits to write the domain's ends, as they are or as multiples of pi.
  int digits = 0;

  /// A reading must save over a third of the digits, since it can save a few by chance.
  [[nodiscard]] bool is_rounder_than(const Reading& other) const {
    return 3 * digits < 2 * other.digits;
  }
  [[nodiscard]] std::string text() const { return concat("(", grid.left, ", ", grid.right, ")"); }
};

/// Reads the rows as cell centres, as all faces (closed), and as all faces but the last (open).
struct Readings {
  Readings(const TableOutline::Abscissae& x, Index rows)
      : doubt(2 * x.deviation + kTableRounding * std::max(std::abs(x.first), std::abs(x.last))) {
    const double dx = (x.last - x.first) / static_cast<double>(rows - 1);
    centres = reading({x.first - dx / 2, x.last + dx / 2, rows});
    closed = reading({x.first, x.last, rows - 1});
    open = reading({x.first, x.last + dx, rows});
    doubt += x.rounding;
  }

  [[nodiscard]] Reading reading(Grid grid) const {
    int digits = 0;
    for (double* end : {&grid.left, &grid.right}) {
      const Simplest plain = simplest_near(*end, doubt);
      const Simplest turns = simplest_near(*end / std::numbers::pi, doubt / std::numbers::pi);
      digits += std::min(plain.digits, turns.digits + 1);
      *end = plain.value;
    }
    return {grid, digits};
  }

  [[nodiscard]] bool fits(const Reading& reading, const Grid& domain) const {
    return std::max(std::abs(reading.grid.left - domain.left),
                    std::abs(reading.grid.right - domain.right)) <= doubt;
  }

  double doubt;
  Reading centres;
  Reading closed;
  Reading open;
};

/// Returns whether the end rows agree to rounding, or far more closely than neighbouring rows do.
bool last_repeats_first(const TableOutline& table) {
  return table.rows > 2 && std::ranges::all_of(table.fields, [](const TableOutline::Ends& field) {
           const auto& [head, tail, largest] = field;
           const double step = std::min(std::abs(head[1] - head[0]), std::abs(tail[1] - tail[0]));
           return std::abs(tail[0] - head[0]) <=
                  std::max(step / kRepeatCloseness, kTableRounding * largest);
         });
}

/// Returns whether the last row is the first again, in a table without x. Averages that are
/// symmetric about the ends repeat too, so a parabola through the first three rows decides.
bool has_one_row_too_many(const TableOutline& table) {
  return table.rows > 4 && last_repeats_first(table) &&
         std::ranges::any_of(table.fields, [](const TableOutline::Ends& field) {
           const auto& [head, tail, largest] = field;
           const double before_first = 3 * (head[0] - head[1]) + head[2];
           return std::abs(before_first - tail[1]) + kTableRounding * largest <
                  std::abs(before_first - tail[0]);
         });
}

void lay_out_averages(const TableOutline& table, const std::string& place, CellSource& source) {
  source.cell_count = table.rows;
  std::string sign;
  if (table.x) {
    const Readings readings(*table.x, table.rows);
    source.grid = readings.centres.grid;
    source.doubt = readings.doubt;
    const Reading& nodes =
        readings.open.digits < readings.closed.digits ? readings.open : readings.closed;
    if (nodes.is_rounder_than(readings.centres)) {
      sign = concat("x looks like the nodes of ", nodes.text(),
                    ", but is taken as the cell centres of ", readings.centres.text());
    }
  } else if (has_one_row_too_many(table)) {
    sign = "the last row repeats the first, as values at nodes do, but each row is taken as a cell";
  } else if (const auto gaps = static_cast<std::uint64_t>(table.rows - 1);
             gaps >= 10 && (gaps % 10 == 0 || std::has_single_bit(gaps))) {
    sign = concat(table.rows, " rows look like the nodes of ", gaps,
                  " cells, but each is taken as a cell");
  }
  if (!sign.empty())
    source.warnings.push_back(place + sign + "; for point values add -initial_points");
}

void lay_out_points(const TableOutline& table, const WantedFields& wanted, const std::string& place,
                    CellSource& source) {
  if (table.rows < 2) refuse(place, "-initial_points needs at least 2 rows");
  const bool repeats = last_repeats_first(table);
  bool is_closed = repeats || !wanted.periodic;
  bool is_centred = false;
  if (table.x) {
    const Readings readings(*table.x, table.rows);
    const Reading& usual = is_closed ? readings.closed : readings.open;
    const Reading& other = is_closed ? readings.open : readings.closed;
    if (wanted.domain) {
      is_centred = readings.fits(readings.centres, *wanted.domain);
      if (readings.fits(other, *wanted.domain)) is_closed = !is_closed;
    } else {
      is_centred =
          readings.centres.is_rounder_than(usual) && readings.centres.is_rounder_than(other);
      if (wanted.periodic && other.is_rounder_than(usual) && !is_centred) {
        source.warnings.push_back(concat(place, "the last row ",
                                         repeats ? "repeats" : "does not repeat",
                                         " the first, so the period is taken as ", usual.text(),
                                         "; if it is ", other.text(), ", say so with -domain"));
      }
    }
    is_closed = is_closed && !is_centred;
    source.grid = (is_centred  ? readings.centres
                   : is_closed ? readings.closed
                               : readings.open)
                      .grid;
    source.doubt = readings.doubt;
  }
  source.cell_count = table.rows - (is_closed ? 1 : 0);
  // Periodic ends whose values differ are a jump, across which nothing is interpolated.
  source.points = {table.rows, is_centred, wanted.periodic && (repeats || !is_closed)};
}

}  // namespace

void lay_out(const TableOutline& table, const WantedFields& wanted, const std::string& place,
             CellSource& source) {
  if (wanted.points) return lay_out_points(table, wanted, place, source);
  lay_out_averages(table, place, source);
}

std::string CellSource::describe_x() const {
  const Grid own = grid.value_or(Grid{});
  const std::string domain = concat("(", own.left, ", ", own.right, ")");
  return points ? "whose x are points of " + domain
                : "whose x are the cell centres of " + domain +
                      "; for a table of point values add -initial_points";
}

}  // namespace aprelax
