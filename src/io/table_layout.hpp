#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/cell_source.hpp"

namespace aprelax {

/// Holds what a pass through a table has shown, from which lay_out places its rows in the domain.
struct TableOutline {
  struct Abscissae {
    double first = 0;
    double last = 0;
    /// No x is further than this from its evenly spaced place.
    double deviation = 0;
    /// The number of digits that are written would explain a deviation of this size.
    double rounding = 0;
  };
  /// Holds a field's first three values, and its last three from the end inwards.
  struct Ends {
    std::array<double, 3> head{};
    std::array<double, 3> tail{};
    /// This is the largest magnitude in a sample of the rows.
    double largest = 0;
  };

  Index rows = 0;
  std::optional<Abscissae> x;
  std::vector<Ends> fields;
};

/// Sets the source's cells, grid and points. Warnings about the layout start with `place`.
void lay_out(const TableOutline& table, const WantedFields& wanted, const std::string& place,
             CellSource& source);

}  // namespace aprelax
