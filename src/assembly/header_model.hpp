#pragma once

#include <array>
#include <numeric>

#include "assembly/system_formulas.hpp"
#include "formula/traced.hpp"
#include "support/dense.hpp"
#include "support/error.hpp"

// These templates read what a model header declares. docs/library.md describes that for users.
namespace aprelax {

template <class Physics>
using PlainState = std::array<double, Physics::kFields.size()>;

template <class Physics>
concept HasRate = requires(const Physics& physics, PlainState<Physics> fields) {
  physics.rate(fields);
};

/// A header with speeds() may have a flux() for its own purposes.
template <class Physics>
concept HasLinearFlux = requires(const Physics& physics) {
  physics.speeds();
};

template <class Physics>
concept HasPositiveField = requires {
  Physics::kPositiveField;
};

template <class Physics>
concept HasPositives = requires {
  Physics::kPositives;
};

template <class Physics>
constexpr int relaxed_fields_of() {
  if constexpr (requires { Physics::kRelaxedFields; }) {
    return Physics::kRelaxedFields;
  } else {
    return 0;
  }
}

/// A header's functions may take x after the state.
template <class Physics>
using TracedState = std::array<Traced, Physics::kFields.size()>;
template <class Physics>
concept RelaxesWithX = requires(const Physics& physics, TracedState<Physics> fields) {
  physics.source(fields, fields[0]);
}
|| requires(const Physics& physics, TracedState<Physics> fields) {
  physics.equilibrium(fields, fields[0]);
};

/// Calls a member function of `physics` on `state`, and on `x` if it takes that too.
#define APRELAX_TRACE(function)                          \
  [&](const auto& of) {                                  \
    if constexpr (requires { of.function(state, x); }) { \
      return ids(of.function(state, x));                 \
    } else {                                             \
      return ids(of.function(state));                    \
    }                                                    \
  }(physics)

/// The kernels on characteristic variables serve such a header.
template <class Physics>
concept CanFuse = HasLinearFlux<Physics> && !HasPositives<Physics> && !RelaxesWithX<Physics> &&
                  relaxed_fields_of<Physics>() > 0;

/// The header's two maps must be linear.
template <class Physics>
Characteristics characteristics_of(const Physics& physics) {
  constexpr Index kCount = Physics::kFields.size();
  Characteristics found{{}, zero_matrix(kCount, kCount), zero_matrix(kCount, kCount)};
  for (Index j = 0; j < kCount; ++j) {
    const double speed = found.speeds.emplace_back(physics.speeds()[j]);
    if (int{speed > 0} - int{speed < 0} != Physics::kDirections[j])
      refuse("the model ", Physics::kName, ": kDirections must hold the signs of speeds()");
    PlainState<Physics> unit{};
    unit[j] = 1;
    for (Index i = 0; i < kCount; ++i) {
      found.from_fields[i][j] = physics.to_characteristic(unit)[i];
      found.to_fields[i][j] = physics.to_fields(unit)[i];
    }
  }
  return found;
}

/// Traces the header's functions into formulas. It gives them no closed forms.
template <class Physics>
SystemFormulas formulas_of(const Physics& physics) {
  constexpr int kCount = Physics::kFields.size();
  constexpr int kRelaxed = relaxed_fields_of<Physics>();
  static_assert(kRelaxed >= 0 && kRelaxed <= kCount);
  const auto graph = std::make_shared<Expressions>();
  graph->may_fuse_products = false;
  TracedState<Physics> state;
  const Traced x(*graph, graph->input(kCount));
  for (int k = 0; k < kCount; ++k) state[k] = {*graph, graph->input(k)};
  const auto ids = [&](const auto& values) {
    Expressions::Ids all;
    for (const Traced& value : values) all.push_back(value.id_in(*graph));
    return all;
  };

  std::vector<int> relaxed(kRelaxed);
  std::iota(relaxed.begin(), relaxed.end(), kCount - kRelaxed);
  Expressions::Ids source;
  if constexpr (kRelaxed > 0) source = APRELAX_TRACE(source);

  SystemFormulas system{
      .name = Physics::kName,
      .fields = {Physics::kFields.begin(), Physics::kFields.end()},
      .mirror_signs = {Physics::kMirrorSigns.begin(), Physics::kMirrorSigns.end()},
      .relaxation = {graph, relaxed, single_field_directions(kCount, relaxed), source},
      .closed_forms = ClosedForms{}};
  if constexpr (kRelaxed > 0) system.relaxation.equilibrium = APRELAX_TRACE(equilibrium);
  if constexpr (HasRate<Physics>) system.relaxation.is_linear = true;

  if constexpr (HasLinearFlux<Physics>) {
    system.characteristics = characteristics_of(physics);
  } else {
    system.flux = APRELAX_TRACE(flux);
    if constexpr (
        requires { physics.wave_speeds(state); } || requires { physics.wave_speeds(state, x); })
      system.wave_speeds = APRELAX_TRACE(wave_speeds);
  }

  if constexpr (HasPositiveField<Physics>) {
    system.positives.push_back({system.fields.at(Physics::kPositiveField),
                                identity_matrix(kCount)[Physics::kPositiveField]});
    system.positive_values.push_back(graph->input(Physics::kPositiveField));
  }
  if constexpr (HasPositives<Physics>) {
    for (const auto& name : Physics::kPositives)
      system.positives.push_back({.name = std::string(name), .may_vanish = true});
    system.positive_values = joined(system.positive_values, APRELAX_TRACE(positives));
  }
  if constexpr (
      requires { physics.products(state); } || requires { physics.products(state, x); })
    add_header_products(system, APRELAX_TRACE(products));
  return system;
}

#undef APRELAX_TRACE

/// Holds one instruction set's kernels for a header. They are null unless it CanFuse.
template <class Physics>
struct KernelTable {
  bool (*fused_step)(const Physics&, Rows, Index, double, RelaxationWeights);
  bool (*change)(const Physics&, Rows, Rows, Index, double);
};

/// `kernels` gives the table of the current instruction set.
template <class Physics, const KernelTable<Physics>* (*kernels)()>
ModelPtr header_model(const Physics& physics) {
  SystemFormulas system = formulas_of(physics);
  if constexpr (CanFuse<Physics>) {
    system.closed_forms =
        ClosedForms{[physics](States f, double mesh_ratio, RelaxationWeights weights) {
                      return kernels()->fused_step(physics, f.rows, f.count, mesh_ratio, weights);
                    },
                    [physics](States f, double per_stiffness, Rows change) {
                      return kernels()->change(physics, f.rows, change, f.count, per_stiffness);
                    },
                    HasRate<Physics>};
  }
  return std::make_shared<Model>(assemble(system));
}

}  // namespace aprelax
