// A wall's loads are the scheme's own fluxes, so they balance exactly in a steady state. The flux
// of a sweep belongs to its start in a scheme of first order, and else to its middle. It is carried
// from there to the wanted time along the minmod slope of the next sweeps, which keeps the second
// order and cannot overshoot where the wall's data jump.
#include "simulation/wall_loads.hpp"

#include <cmath>
#include <numeric>

namespace aprelax {
namespace {

std::vector<int> loaded_ends(const Setup& setup) {
  std::vector<int> ends;
  const auto [left, right] = setup.problem.boundaries;
  for (const int end : {0, 1}) {
    if (!setup.model->outputs.wall_loads.empty() && (end == 0 ? left : right) == Boundary::wall)
      ends.push_back(end);
  }
  return ends;
}

/// Gives every rank the state within `ghosts` of one cell, which becomes cell 0. The face beyond
/// the last cell of the mesh comes with it.
RowBuffer gather_around(const Partition& partition, Rows state, Index rows, Index cell,
                        Index ghosts) {
  const Range wanted = overlap({cell - ghosts, cell + ghosts + 2}, {0, partition.cells() + 1});
  Range owned = partition.owned();
  if (!owned.empty() && owned.end == partition.cells()) ++owned.end;
  const Range mine = overlap(wanted, owned);
  std::vector<double> values(rows * wanted.size());
  const Rows packed{values.data(), wanted.size()};
  for (Index row = 0; row < rows; ++row) {
    // Adding 0 turns -0 into 0, as the sum over several ranks does.
    for (Index c = mine.begin; c < mine.end; ++c)
      packed[row][c - wanted.begin] = state[row][c - owned.begin] + 0.0;
  }
  partition.comm().reduce(values, MPI_SUM);
  RowBuffer near(rows, 1, ghosts + 1);
  copy_rows(packed, near.rows().from_cell(wanted.begin - cell), rows, wanted.size());
  return near;
}

/// Returns the fluxes of the fields through an end, in each sweep that has a length.
Matrix trial_fluxes(const Surroundings& around, const Equations& equations, const Scheme& scheme,
                    Rows state, std::span<const Step> sweeps, int end) {
  const Setup& setup = around.setup;
  const Index cells = setup.grid().cells;
  const Index edge = end == 0 ? 0 : cells - 1;
  const Index ghosts = std::ssize(sweeps) * setup.problem.scheme.reach;
  const RowBuffer near = gather_around(around.partition, state, setup.state_rows(), edge, ghosts);

  Matrix fluxes;
  DomainEnds ends = around.ends.value();
  ends.cells = {-edge, cells - edge};
  (end == 0 ? ends.left : ends.right).on_fluxes = [&](std::span<const double> of_variables) {
    std::vector<double>& of_fields = fluxes.emplace_back();
    for (const std::vector<double>& weights : setup.model->variables.to_fields)
      of_fields.push_back(
          std::inner_product(weights.begin(), weights.end(), of_variables.begin(), 0.0));
  };
  TileSweep sweep(equations, setup.problem.scheme, {.tile_cells = kMaxLanes, .ghosts = ghosts},
                  edge, ends);
  // A breakdown after the sweep that holds the time only leaves the slope unknown.
  sweep.advance(scheme, near.rows(), {0, 1}, sweeps, near.rows());
  return fluxes;
}

}  // namespace

std::vector<std::string> wall_load_names(const Setup& setup) {
  std::vector<std::string> names;
  for (const int end : loaded_ends(setup)) {
    for (const std::string& load : setup.model->outputs.wall_loads)
      names.push_back((end == 0 ? "left/" : "right/") + load);
  }
  return names;
}

std::vector<double> measure_wall_loads(const Surroundings& around, const Equations& equations,
                                       const Scheme& scheme, Rows state,
                                       std::span<const Step> sweeps, double time) {
  const Setup& setup = around.setup;
  std::vector<double> values;
  for (const int end : loaded_ends(setup)) {
    const Matrix fluxes = trial_fluxes(around, equations, scheme, state, sweeps, end);
    // A sweep of no length has no fluxes.
    const Index first =
        std::ranges::count_if(sweeps, [](const Step& each) { return each.dt > 0; }) -
        kFurtherSweeps - 1;
    std::array<double, kFurtherSweeps + 1> times{};
    Matrix loads;
    for (Index n = 0; n < std::ssize(times); ++n) {
      const Step& sweep = sweeps.last(times.size())[n];
      times.at(n) = sweep.time + (setup.problem.scheme.order > 1 ? sweep.dt / 2 : 0);
      loads.push_back(
          setup.model->outputs.loads_of(end, sweep.moment(times.at(n)), fluxes.at(first + n)));
    }
    for (std::size_t j = 0; j < loads[0].size(); ++j) {
      const double near = (loads[1][j] - loads[0][j]) / (times[1] - times[0]);
      const double far = (loads[2][j] - loads[1][j]) / (times[2] - times[1]);
      const double slope = !(near * far > 0) ? 0 : std::abs(near) < std::abs(far) ? near : far;
      values.push_back(loads[0][j] + (time - times[0]) * slope);
    }
  }
  return values;
}

}  // namespace aprelax
