#include "schemes/domain_ends.hpp"

#include <numeric>

namespace aprelax {
namespace {

/// On the variables. With a linear flux, only those that come in take the values outside.
Forcing::Inflow inflow_of_variables(const ModelPtr& model, const Forcing::Inflow& inflow,
                                    Index outward) {
  if (!inflow) return [](double /*time*/, std::span<double> /*variables*/) {};
  if (!model->has_linear_flux()) return inflow;
  return [=](double time, std::span<double> variables) {
    std::vector<double> fields;
    for (const std::vector<double>& weights : model->to_fields)
      fields.push_back(std::inner_product(weights.begin(), weights.end(), variables.begin(), 0.0));
    inflow(time, fields);
    const std::vector<double> outside = variables_of(*model, fields);
    for (std::size_t k = 0; k < outside.size(); ++k) {
      if (model->speeds[k] * static_cast<double>(outward) < 0) variables[k] = outside[k];
    }
  };
}

DomainEnd wall_of(const Model& model, Index outward) {
  DomainEnd end{.kind = Boundary::wall, .outward = outward, .is_closed = true};
  end.mirror.resize(model.variable_count());
  if (const Kinetics* kinetics = model.kinetics()) {
    for (int k = 0; k < model.variable_count(); ++k)
      end.mirror[k] = {{kinetics->mirror_image(k), 1}};
    if (const auto reemit = kinetics->diffuse_wall(outward)) {
      end.kind = Boundary::inflow;
      end.copies_edge = true;
      end.inflow = [reemit](double /*time*/, std::span<double> f) { reemit(f); };
    }
    return end;
  }
  const Matrix mirror = model.mirror();
  for (int k = 0; k < model.variable_count(); ++k) {
    for (int j = 0; j < model.variable_count(); ++j) {
      if (mirror[k][j] != 0) end.mirror[k].emplace_back(j, mirror[k][j]);
    }
  }
  return end;
}

}  // namespace

std::optional<DomainEnds> domain_ends(const ModelPtr& model, const Forcing& forcing,
                                      Boundaries boundaries, Range cells,
                                      const std::function<void(Index cell, Rows out)>& initial) {
  if (boundaries.periodic()) return {};
  const auto end_at = [&](Boundary kind, Index outward) {
    if (kind == Boundary::wall) return wall_of(*model, outward);
    DomainEnd end{.kind = kind, .outward = outward};
    end.copies_edge = forcing.copies_edge.at(outward < 0 ? 0 : 1);
    if (kind == Boundary::inflow)
      end.inflow = inflow_of_variables(
          model, outward < 0 ? forcing.left_inflow : forcing.right_inflow, outward);
    if (kind != Boundary::fixed) return end;
    const RowBuffer state(model->variable_count(), 1);
    initial(outward < 0 ? cells.begin : cells.end - 1, state.rows());
    for (Index k = 0; k < state.row_count(); ++k) end.held_state.push_back(state[k][0]);
    return end;
  };
  return DomainEnds{cells, end_at(boundaries.left, -1), end_at(boundaries.right, +1)};
}

}  // namespace aprelax
