// Euler's equations are the limit of the BGK equation (Bhatnagar, Gross and Krook 1954). Their flux
// is (m, m u + p, (E + p) u, mw u), with p = rho T, and their speeds reach u +- sqrt(gamma T), with
// gamma = 1 + 2 / D.
#include "families/bgk/gas.hpp"

#include "assembly/header_model.hpp"

namespace aprelax::bgk {
namespace {

template <std::size_t kCount, class T>
constexpr std::array<T, kCount> leading(const std::array<T, kMostFields>& all) {
  std::array<T, kCount> some{};
  std::copy_n(all.begin(), kCount, some.begin());
  return some;
}

/// It has the form of a model header.
template <std::size_t kCount>
struct Euler {
  template <class T>
  using State = std::array<T, kCount>;

  static constexpr const char* kName = "bgk";
  static constexpr auto kFields = leading<kCount, const char*>({"rho", "m", "E", "mw"});
  static constexpr auto kMirrorSigns = leading<kCount, int>({+1, -1, +1, +1});
  static constexpr int kPositiveField = 0;
  static constexpr std::array kPositives{"T"};

  [[nodiscard]] auto state(const State<Traced>& fields) const {
    return gas.state_from<Traced>([&](Field k) { return fields.at(k); });
  }
  [[nodiscard]] State<Traced> flux(const State<Traced>& fields) const {
    const auto [rho, u, temperature, w] = state(fields);
    return leading<kCount, Traced>({fields[kMomentum], fields[kMomentum] * u + rho * temperature,
                                    (fields[kEnergy] + rho * temperature) * u, fields.back() * u});
  }
  [[nodiscard]] std::array<Traced, 2> wave_speeds(const State<Traced>& fields) const {
    const Traced sound = sqrt((1 + 2.0 / gas.dimensions) * state(fields).temperature);
    return {state(fields).u - sound, state(fields).u + sound};
  }
  [[nodiscard]] std::array<Traced, 1> positives(const State<Traced>& fields) const {
    return {state(fields).temperature};
  }

  Gas gas;
};

SystemFormulas euler_formulas(const Gas& gas) {
  return gas.slides ? formulas_of(Euler<kMostFields>{gas})
                    : formulas_of(Euler<kMostFields - 1>{gas});
}

/// Returns a model that only names and checks rho, u, T and w.
ModelPtr parameter_model(const Gas& gas) {
  SystemFormulas system = euler_formulas(gas);
  system.name = "a Maxwellian";
  system.fields = {"rho", "u", "T", "w"};
  system.fields.resize(gas.field_count());
  system.positives.back() = {"T", {0, 0, 1}};
  system.positives.back().weights.resize(gas.field_count());
  system.positive_values.back() = system.relaxation.graph->input(2);
  return std::make_shared<Model>(assemble(system));
}

}  // namespace

void Gas::store_fields(const GasState& state, Rows fields, Index cell) const {
  const auto [rho, u, temperature, w] = state;
  fields[kRho][cell] = rho;
  fields[kMomentum][cell] = rho * u;
  fields[kEnergy][cell] = rho * (u * u + w * w + dimensions * temperature) / 2;
  if (slides) fields[kSlidingMomentum][cell] = rho * w;
}

Model euler_model(const Gas& gas) {
  SystemFormulas system = euler_formulas(gas);
  system.positives.back().may_vanish = false;
  Model model = assemble(system);
  model.outputs.derived = {"u", "T", "p", "heat_flux", "w", "shear_stress"};
  model.outputs.derived.resize(gas.slides ? 6 : 4);
  model.outputs.derive = [gas, count = std::ssize(model.outputs.derived)](States fields, Rows out) {
    for (Index c = 0; c < fields.count; ++c) {
      const auto [rho, u, temperature, w] = gas.state_of(fields.rows, c);
      const std::array values{u, temperature, rho * temperature, 0.0, w, 0.0};
      for (Index n = 0; n < count; ++n) out[n][c] = values.at(n);
    }
  };
  model.outputs.coordinates = {"v"};
  return model;
}

GivenQuantities maxwellian_parameters(const Gas& gas) {
  return {.model = parameter_model(gas),
          .to_fields =
              [=](Rows rows, Index cells) {
                for (Index c = 0; c < cells; ++c) {
                  gas.store_fields(
                      {rows[0][c], rows[1][c], rows[2][c], gas.slides ? rows[3][c] : 0}, rows, c);
                }
              },
          .from_fields =
              [=](Rows rows, Index cells) {
                for (Index c = 0; c < cells; ++c) {
                  const GasState state = gas.state_of(rows, c);
                  rows[1][c] = state.u;
                  rows[2][c] = state.temperature;
                  if (gas.slides) rows[3][c] = state.w;
                }
              }};
}

}  // namespace aprelax::bgk
