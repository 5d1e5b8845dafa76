#pragma once

#include <array>
#include <cstddef>

#include "model/model.hpp"
#include "support/error.hpp"

namespace aprelax {

template <class Physics>
concept HasLinearSource = requires(const Physics& physics,
                                   std::array<double, Physics::kFields.size()> fields) {
  physics.rate(fields);
};

/// Reads the constants off a model header. The maps between variables must be linear.
template <class Physics>
ModelTraits traits_of(const Physics& physics) {
  constexpr std::size_t kCount = Physics::kFields.size();
  const auto speeds = physics.speeds();
  ModelTraits traits{.name = Physics::kName,
                     .fields = {Physics::kFields.begin(), Physics::kFields.end()},
                     .relaxed_count = Physics::kRelaxedFields,
                     .positive_field = {},
                     .mirror_signs = {Physics::kMirrorSigns.begin(), Physics::kMirrorSigns.end()},
                     .speeds = {speeds.begin(), speeds.end()},
                     .to_characteristic = Matrix(kCount),
                     .to_fields = Matrix(kCount)};
  traits.has_linear_source = HasLinearSource<Physics>;
  if constexpr (requires { Physics::kPositiveField; }) {
    traits.positive_field = Physics::kPositiveField;
  }
  for (std::size_t j = 0; j < kCount; ++j) {
    std::array<double, kCount> unit{};
    unit[j] = 1;
    if (int{speeds[j] > 0} - int{speeds[j] < 0} != Physics::kDirections[j]) {
      refuse("the model ", Physics::kName, ": kDirections must hold the signs of speeds()");
    }
    for (std::size_t i = 0; i < kCount; ++i) {
      traits.to_characteristic[i].push_back(physics.to_characteristic(unit)[i]);
      traits.to_fields[i].push_back(physics.to_fields(unit)[i]);
    }
  }
  return traits;
}

/// One instruction set's kernels for a model header.
template <class Physics>
struct KernelTable {
  void (*equilibrium)(const Physics&, Rows, Rows, Index);
  void (*source)(const Physics&, Rows, Rows, Index);
  void (*equilibrium_slope)(const Physics&, Rows, int, Rows, Index);
  void (*source_slope)(const Physics&, Rows, int, Rows, Index);
  bool (*transport_and_relax)(const Physics&, Rows, Index, double, RelaxationWeights);
  bool (*relax)(const Physics&, Rows, Index, double, RelaxationWeights);
  bool (*linear_change)(const Physics&, Rows, Rows, Index, double);
};

/// A model header behind the Model interface. `kernels` gives the current instruction set's table.
template <class Physics, const KernelTable<Physics>* (*kernels)()>
class CompiledModel final : public Model {
 public:
  explicit CompiledModel(const Physics& physics) : Model(traits_of(physics)), physics_(physics) {}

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
  [[nodiscard]] bool transport_and_relax(Rows f, Index cells, double mesh_ratio,
                                         RelaxationWeights weights) const override {
    return kernels()->transport_and_relax(physics_, f, cells, mesh_ratio, weights);
  }
  [[nodiscard]] bool relax(Rows f, Index cells, RelaxationWeights weights) const override {
    return kernels()->relax(physics_, f, cells, 0, weights);
  }
  [[nodiscard]] std::optional<bool> linear_change(Rows f, Rows change, Index cells,
                                                  double per_stiffness) const override {
    return kernels()->linear_change(physics_, f, change, cells, per_stiffness);
  }

 private:
  Physics physics_;
};

}  // namespace aprelax
