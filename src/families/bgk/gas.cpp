// Euler's equations are the limit of the BGK equation (Bhatnagar, Gross and Krook 1954). Their flux
// is (m, m u + p, (E + p) u), with p = rho T, and their speeds reach u +- sqrt(gamma T), with
// gamma = 1 + 2 / D.
#include "families/bgk/gas.hpp"

#include "assembly/header_model.hpp"

namespace aprelax::bgk {
namespace {

/// It has the form of a model header.
struct Euler {
  template <class T>
  using State = std::array<T, 3>;

  static constexpr const char* kName = "bgk";
  static constexpr State<const char*> kFields{"rho", "m", "E"};
  static constexpr State<int> kMirrorSigns{+1, -1, +1};
  static constexpr int kPositiveField = 0;
  static constexpr std::array kPositives{"T"};

  [[nodiscard]] auto gas(const State<Traced>& fields) const {
    return state_of(fields[0], fields[1], fields[2], dimensions);
  }
  [[nodiscard]] State<Traced> flux(const State<Traced>& fields) const {
    const auto [rho, u, temperature] = gas(fields);
    return {fields[1], fields[1] * u + rho * temperature, (fields[2] + rho * temperature) * u};
  }
  [[nodiscard]] std::array<Traced, 2> wave_speeds(const State<Traced>& fields) const {
    const Traced sound = sqrt((1 + 2.0 / dimensions) * gas(fields).temperature);
    return {gas(fields).u - sound, gas(fields).u + sound};
  }
  [[nodiscard]] std::array<Traced, 1> positives(const State<Traced>& fields) const {
    return {gas(fields).temperature};
  }

  int dimensions;
};

/// Returns a model that only names and checks rho, u and T.
ModelPtr parameter_model() {
  SystemFormulas system = formulas_of(Euler{1});
  system.name = "a Maxwellian";
  system.fields = {"rho", "u", "T"};
  system.positives.back() = {"T", {0, 0, 1}};
  system.positive_values.back() = system.relaxation.graph->input(2);
  return std::make_shared<Model>(assemble(system));
}

}  // namespace

void store_fields(const GasState& state, Rows fields, Index cell, int dimensions) {
  fields[0][cell] = state.rho;
  fields[1][cell] = state.rho * state.u;
  fields[2][cell] = state.rho * (state.u * state.u + dimensions * state.temperature) / 2;
}

Model euler_model(int dimensions) {
  SystemFormulas system = formulas_of(Euler{dimensions});
  system.positives.back().may_vanish = false;
  Model model = assemble(system);
  model.outputs.derived = {"u", "T", "p", "heat_flux"};
  model.outputs.derive = [dimensions](States fields, Rows out) {
    for (Index c = 0; c < fields.count; ++c) {
      const auto [rho, u, temperature] = state_of(fields.rows, c, dimensions);
      out[0][c] = u;
      out[1][c] = temperature;
      out[2][c] = rho * temperature;
      out[3][c] = 0;
    }
  };
  model.outputs.coordinates = {"v"};
  return model;
}

GivenQuantities maxwellian_parameters(int dimensions) {
  return {.model = parameter_model(),
          .to_fields =
              [=](Rows rows, Index cells) {
                for (Index c = 0; c < cells; ++c)
                  store_fields({rows[0][c], rows[1][c], rows[2][c]}, rows, c, dimensions);
              },
          .from_fields =
              [=](Rows rows, Index cells) {
                for (Index c = 0; c < cells; ++c) {
                  const GasState gas = state_of(rows, c, dimensions);
                  rows[1][c] = gas.u;
                  rows[2][c] = gas.temperature;
                }
              }};
}

}  // namespace aprelax::bgk
