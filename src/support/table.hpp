#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace aprelax {

/// A table is a function that is linear between its rows, and constant beyond them. Where a first
/// value is repeated it jumps, and has the later row's value.
class Table {
 public:
  using Row = std::array<double, 2>;

  /// A formula may ask for the value, the slope, or the distance from the nearest row.
  enum Query { kValue, kSlope, kDistance, kQueryCount };

  /// There is at least one row, and the first column never falls.
  explicit Table(std::vector<Row> sorted_rows);
  ~Table();
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const std::vector<Row> rows;

  /// Formulas hold only numbers, so this number stands for the table while it lives. A Query is
  /// added to it.
  const double key;

  /// Answers the query in the key by bisection. It returns NaN for a key of no table.
  static double look_up(double key_and_query, double at);
};

using Tables = std::map<std::string, std::shared_ptr<const Table>>;

std::uint64_t checksum_of(const Tables& tables);

}  // namespace aprelax
