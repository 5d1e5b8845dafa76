#include "families/bgk/gas.hpp"

#include <cmath>

namespace aprelax::bgk {
namespace {

class Euler final : public Gas {
 public:
  Euler(int velocity_dimensions, double bound) : Gas(velocity_dimensions) { speed_bound = bound; }

  void flux(Rows state, Rows out, Index cells, bool with_speeds) const override {
    const double gamma = 1 + 2.0 / dimensions;
    for (Index c = 0; c < round_up(cells, kMaxLanes); ++c) {
      const auto [rho, u, temperature] = state_of(state, c, dimensions);
      out[0][c] = state[1][c];
      out[1][c] = state[1][c] * u + rho * temperature;
      out[2][c] = (state[2][c] + rho * temperature) * u;
      if (!with_speeds) continue;
      const double sound = std::sqrt(gamma * temperature);
      out[3][c] = u - sound;
      out[4][c] = u + sound;
    }
  }
};

/// It only names and checks the quantities.
class Parameters final : public Gas {
 public:
  explicit Parameters(int velocity_dimensions) : Gas(velocity_dimensions) {
    name = "a Maxwellian";
    fields = {"rho", "u", "T"};
    positives = {{"rho", {1, 0, 0}}, {"T", {0, 0, 1}}};
  }

  void positive_values(Rows state, Rows out, Index cells) const override {
    Model::positive_values(state, out, cells);  // NOLINT(bugprone-parent-virtual-call)
  }
};

}  // namespace

void store_fields(const GasState& state, Rows fields, Index cell, int dimensions) {
  fields[0][cell] = state.rho;
  fields[1][cell] = state.rho * state.u;
  fields[2][cell] = state.rho * (state.u * state.u + dimensions * state.temperature) / 2;
}

Gas::Gas(int velocity_dimensions)
    : Model({.name = "bgk",
             .fields = {"rho", "m", "E"},
             .directions = Matrix(3),
             .positives = {{"rho", {1, 0, 0}}, {"T"}},
             .mirror_signs = {1, -1, 1},
             .to_characteristic = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
             .to_fields = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
             .derived = {"u", "T", "p", "heat_flux"}}),
      dimensions(velocity_dimensions) {}

void Gas::positive_values(Rows state, Rows out, Index cells) const {
  for (Index c = 0; c < round_up(cells, kMaxLanes); ++c) {
    const GasState gas = state_of(state, c, dimensions);
    out[0][c] = gas.rho;
    out[1][c] = gas.temperature;
  }
}

void Gas::derive(Rows variables, Rows out, Index cells) const {
  for (Index c = 0; c < cells; ++c) {
    const auto [rho, u, temperature] = state_of(variables, c, dimensions);
    out[0][c] = u;
    out[1][c] = temperature;
    out[2][c] = rho * temperature;
    out[3][c] = 0;
  }
}

ModelPtr euler_model(int dimensions, double speed_bound) {
  return std::make_shared<Euler>(dimensions, speed_bound);
}

GivenQuantities maxwellian_parameters(int dimensions) {
  return {.model = std::make_shared<Parameters>(dimensions),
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
