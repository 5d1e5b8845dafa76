#pragma once

#include <array>
#include <cstddef>

#include "equations/model.hpp"
#include "support/error.hpp"

// What a model header declares. docs/library.md describes it for users.
namespace aprelax {

template <class Physics>
using PlainState = std::array<double, Physics::kFields.size()>;

template <class Physics>
concept HasLinearSource = requires(const Physics& physics, PlainState<Physics> fields) {
  physics.rate(fields);
};

/// A header with speeds() may have a flux() for its own purposes.
template <class Physics>
concept HasNonlinearFlux = !requires(const Physics& physics) {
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

/// Whether the kernels on characteristic variables serve it.
template <class Physics>
concept CanFuse =
    !HasNonlinearFlux<Physics> && !HasPositives<Physics> && relaxed_fields_of<Physics>() > 0;

/// The maps between variables must be linear.
template <class Physics>
void read_transport(const Physics& physics, ModelTraits& traits) {
  constexpr std::size_t kCount = Physics::kFields.size();
  traits.to_characteristic = traits.to_fields = Matrix(kCount, std::vector<double>(kCount));
  for (std::size_t j = 0; j < kCount; ++j) {
    if constexpr (HasNonlinearFlux<Physics>) {
      traits.to_characteristic[j][j] = traits.to_fields[j][j] = 1;
    } else {
      const double speed = traits.speeds.emplace_back(physics.speeds()[j]);
      if (int{speed > 0} - int{speed < 0} != Physics::kDirections[j])
        refuse("the model ", Physics::kName, ": kDirections must hold the signs of speeds()");
      PlainState<Physics> unit{};
      unit[j] = 1;
      for (std::size_t i = 0; i < kCount; ++i) {
        traits.to_characteristic[i][j] = physics.to_characteristic(unit)[i];
        traits.to_fields[i][j] = physics.to_fields(unit)[i];
      }
    }
  }
}

template <class Physics>
void bound_positives(const Physics& physics, std::span<const Interval> fields,
                     std::span<Interval> out) {
  if constexpr (HasPositiveField<Physics>) out[0] = fields[Physics::kPositiveField];
  if constexpr (HasPositives<Physics>) {
    std::array<Interval, Physics::kFields.size()> state;
    std::ranges::copy(fields, state.begin());
    std::ranges::copy(physics.positives(state), out.end() - std::ssize(Physics::kPositives));
  }
}

template <class Physics>
ModelTraits traits_of(const Physics& physics, double speed_bound = 1) {
  ModelTraits traits{.name = Physics::kName,
                     .fields = {Physics::kFields.begin(), Physics::kFields.end()},
                     .has_linear_source = HasLinearSource<Physics>,
                     .has_fused_step = CanFuse<Physics>,
                     .mirror_signs = {Physics::kMirrorSigns.begin(), Physics::kMirrorSigns.end()},
                     .speed_bound = speed_bound};
  static_assert(relaxed_fields_of<Physics>() >= 0 &&
                relaxed_fields_of<Physics>() <= std::ssize(Physics::kFields));
  traits.relax_last_fields(relaxed_fields_of<Physics>());
  if constexpr (HasPositiveField<Physics>) {
    traits.positives.push_back(
        {traits.fields.at(Physics::kPositiveField), std::vector<double>(traits.fields.size())});
    traits.positives[0].weights[Physics::kPositiveField] = 1;
  }
  if constexpr (HasPositives<Physics>) {
    for (const auto& name : Physics::kPositives)
      traits.positives.push_back({.name = std::string(name), .may_vanish = true});
  }
  traits.positive_ranges = std::bind_front(bound_positives<Physics>, physics);
  read_transport(physics, traits);
  return traits;
}

}  // namespace aprelax
