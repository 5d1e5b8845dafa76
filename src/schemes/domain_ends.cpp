#include "schemes/tile_sweep.hpp"

namespace aprelax {

std::optional<DomainEnds> domain_ends(const Model& model, const Forcing& forcing,
                                      Boundaries boundaries, Range cells,
                                      const std::function<void(Index cell, Rows out)>& initial,
                                      const std::array<std::vector<double>, 2>& held) {
  if (boundaries.periodic()) return {};
  const auto end_at = [&](Boundary kind, Index outward) {
    if (kind == Boundary::wall) return model.transport->wall(outward);
    const int side = outward < 0 ? 0 : 1;
    DomainEnd end{.kind = kind, .outward = outward, .copies_edge = forcing.copies_edge.at(side)};
    if (kind == Boundary::inflow)
      end.inflow = model.transport->inflow(forcing.inflow.at(side), outward);
    if (!forcing.fluxes.at(side).fields.empty())
      model.transport->give_fluxes(forcing.fluxes.at(side), end);
    end.is_closed = forcing.reflects.at(side);
    const bool may_slope = model.coefficients.count() > 0 && cells.size() > 1;
    if (kind != Boundary::fixed && !may_slope) return end;

    const RowBuffer state(model.cell_rows(), 2);
    const Index edge = outward < 0 ? cells.begin : cells.end - 1;
    for (Index inward = 0; inward < (may_slope ? 2 : 1); ++inward)
      initial(edge - outward * inward, state.rows().from_cell(inward));
    if (may_slope)
      end.coefficient_steps = model.transport->coefficient_steps(state.rows(), outward);
    for (Index k = 0; k < model.variable_count() && kind == Boundary::fixed; ++k)
      end.held_state.push_back(held.at(side).empty() ? state[k][0] : held.at(side)[k]);
    return end;
  };
  return DomainEnds{cells, end_at(boundaries.left, -1), end_at(boundaries.right, +1)};
}

}  // namespace aprelax
