#pragma once

#include "equations/header_traits.hpp"

namespace aprelax {

/// One instruction set's kernels for a model header. Those that it has no use for are null.
template <class Physics>
struct KernelTable {
  void (*equilibrium)(const Physics&, Rows, Rows, Index);
  void (*source)(const Physics&, Rows, Rows, Index);
  void (*equilibrium_slope)(const Physics&, Rows, int, Rows, Index);
  void (*source_slope)(const Physics&, Rows, int, Rows, Index);
  void (*linearise_source)(const Physics&, Rows, Rows, Rows, Index);
  void (*flux)(const Physics&, Rows, Rows, Index, bool);
  void (*positive_values)(const Physics&, Rows, Rows, Index);
  bool (*fused_step)(const Physics&, Rows, Index, double, RelaxationWeights);
  bool (*linear_change)(const Physics&, Rows, Rows, Index, double);
};

/// A model header behind the Model interface. `kernels` gives the current instruction set's table.
template <class Physics, const KernelTable<Physics>* (*kernels)()>
class CompiledModel final : public Model {
 public:
  explicit CompiledModel(const Physics& physics, double bound = 1)
      : Model(traits_of(physics, bound)), physics_(physics) {}

  [[nodiscard]] ModelPtr with_speed_bound(double bound) const override {
    return std::make_shared<CompiledModel>(physics_, bound);
  }

  void equilibrium(Rows state, Rows out, Index cells) const override {
    kernels()->equilibrium(physics_, state, out, cells);
  }
  void source(Rows state, Rows out, Index cells) const override {
    kernels()->source(physics_, state, out, cells);
  }
  void equilibrium_slope(Rows state, int field, Rows out, Index cells) const override {
    kernels()->equilibrium_slope(physics_, state, field, out, cells);
  }
  void source_slope(Rows state, int field, Rows out, Index cells) const override {
    kernels()->source_slope(physics_, state, field, out, cells);
  }
  void linearise_source(Rows state, Rows values, Rows slopes, Index cells) const override {
    const auto kernel = kernels()->linearise_source;
    if (kernel == nullptr) return Model::linearise_source(state, values, slopes, cells);
    kernel(physics_, state, values, slopes, cells);
  }
  void flux(Rows state, Rows out, Index cells, bool with_speeds) const override {
    if (!HasNonlinearFlux<Physics>) return Model::flux(state, out, cells, with_speeds);
    kernels()->flux(physics_, state, out, cells, with_speeds);
  }
  void positive_values(Rows state, Rows out, Index cells) const override {
    kernels()->positive_values(physics_, state, out, cells);
  }
  [[nodiscard]] bool fused_step(Rows f, Index cells, double mesh_ratio,
                                RelaxationWeights weights) const override {
    return kernels()->fused_step(physics_, f, cells, mesh_ratio, weights);
  }
  [[nodiscard]] std::optional<bool> linear_change(Rows f, Rows change, Index cells,
                                                  double per_stiffness) const override {
    if (!CanFuse<Physics>) return {};
    return kernels()->linear_change(physics_, f, change, cells, per_stiffness);
  }

 private:
  Physics physics_;
};

}  // namespace aprelax
