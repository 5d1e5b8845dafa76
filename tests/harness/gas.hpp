#pragma once

#include "harness/bgk_oracle.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

/// A run of the BGK equation at one time.
struct GasRun {
  explicit GasRun(const std::string& options) : simulation(start(setup_from(options))) {}

  /// f[row][cell]
  [[nodiscard]] Fields f() const {
    Fields rows;
    for (int k = 0; k < simulation.setup().model->variable_count(); ++k) {
      const double* row = simulation.state().rows[k];
      rows.emplace_back(row, row + grid().cells);
    }
    return rows;
  }
  /// u, T, p and the heat flux, and then w and the shear stress if the gas slides.
  [[nodiscard]] Fields derived() const {
    const Index count = std::ssize(simulation.setup().model->outputs.derived);
    const RowBuffer rows(count, grid().cells);
    simulation.setup().model->outputs.derive({simulation.state().rows, nullptr, grid().cells},
                                             rows.rows());
    Fields values;
    for (int k = 0; k < count; ++k) values.emplace_back(rows[k], rows[k] + grid().cells);
    return values;
  }
  [[nodiscard]] const Grid& grid() const { return simulation.setup().grid(); }
  /// The pressure, the shear stress and the heat flux at the left wall, and then at the right.
  [[nodiscard]] std::vector<double> loads() { return simulation.wall_loads(simulation.time()); }
  GasRun& finish() {
    simulation.advance(simulation.setup().last_step() - simulation.step());
    return *this;
  }

  Simulation simulation;
};

inline std::vector<double> column_of(const Fields& rows, std::size_t cell) {
  std::vector<double> column;
  for (const auto& row : rows) column.push_back(row[cell]);
  return column;
}

inline std::string gas_case(const std::string& name) {
  return concat("-options_file '", source_path("run/cases/bgk_" + name + ".opts"), "' ");
}

inline std::string grid_options(const PlainBgk& plain) {
  return concat("-model bgk -bgk_velocities ", plain.count, " -bgk_vmax ", plain.vmax,
                " -bgk_dimensions ", plain.dimensions, " ");
}

}  // namespace aprelax::test
