#include "schemes/comparison.hpp"

#include "schemes/stencils.hpp"

namespace aprelax {
namespace {

/// f + transport(f), with one relaxation of f before the sum and one of the result after it.
class LaxFriedrichs final : public Scheme {
 public:
  LaxFriedrichs(const StepParameters& p, bool limited, RelaxationWeights before,
                RelaxationWeights after)
      : model_(p.model),
        mesh_ratio_(p.step_length() / p.grid.dx()),
        limited_(limited),
        before_(before),
        after_(after) {}

  [[nodiscard]] bool step(Tile& tile, Index /*sweep*/) const override {
    const int variables = model_->field_count();
    const Range cells = tile.begin_stencil(limited_ ? 2 : 1);
    const Rows f = tile.rows.from_cell(cells.begin);
    const Rows change = f.from_row(variables);
    const double viscosity = model_->largest_speed() * mesh_ratio_;
    for (int k = 0; k < variables; ++k) {
      lax_friedrichs_change(f[k], change[k], cells.size(), model_->speeds[k] * mesh_ratio_,
                            viscosity, limited_);
    }
    if (before_.source != 0) static_cast<void>(model_->relax(f, cells.size(), before_));
    add_rows(f, change, variables, cells.size());
    return model_->relax(f, cells.size(), after_);
  }

 private:
  ModelPtr model_;
  double mesh_ratio_;
  bool limited_;
  RelaxationWeights before_;
  RelaxationWeights after_;
};

}  // namespace

std::unique_ptr<Scheme> make_explicit(const StepParameters& parameters) {
  return std::make_unique<LaxFriedrichs>(
      parameters, true, RelaxationWeights{.source = parameters.step_length() / parameters.eps},
      RelaxationWeights{});
}

// With the relaxed field at A, the fluxes of the conserved fields are those of the limit equations.
std::unique_ptr<Scheme> make_limit(const StepParameters& parameters) {
  return std::make_unique<LaxFriedrichs>(parameters, false, RelaxationWeights{},
                                         RelaxationWeights{.deviation = 1});
}

}  // namespace aprelax
