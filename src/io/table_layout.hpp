#pragma once

#include <array>
#include <optional>
#include <vector>

#include "io/cell_source.hpp"

// Where in the domain the rows of a table lie.
namespace aprelax {

/// What a pass through a table has shown.
struct TableOutline {
  /// Evenly spaced, but for rounding.
  struct Abscissae {
    double first = 0;
    double last = 0;
    /// The largest distance of an x from its place.
    double deviation = 0;
    /// What the number of digits would explain.
    double rounding = 0;
  };
  /// Of one field.
  struct Ends {
    /// The first three values, and the last three from the end inwards.
    std::array<double, 3> head{};
    std::array<double, 3> tail{};
    /// In a sample of the rows.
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
