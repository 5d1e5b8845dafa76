#include "families/max_speed.hpp"

namespace aprelax {
namespace {

const Option kMaxSpeed(kSchemeSection, "-max_speed C",
                       "of a nonlinear flux's waves; sets the step [from a pilot run]",
                       Number{Allowed::positive}, {.role = Role::bound});

void measure_waves(const Model& model, Rows fields, bool /*with_source*/, Rows out, Index cells) {
  const int count = model.field_count();
  const RowBuffer flux(count + 2, cells);
  model.flux(fields, flux.rows(), cells, true);
  for (Index c = 0; c < cells; ++c) out[0][c] = std::max(-flux[count][c], flux[count + 1][c]);
}

}  // namespace

SpeedBound max_speed() {
  return {.option = &kMaxSpeed,
          .symbol = "max_speed",
          .speed_symbol = "max_speed",
          .for_speed = [](double speed) { return speed; },
          .measure = measure_waves,
          .measured_symbols = {kWaveSpeedText, kWaveSpeedText}};
}

}  // namespace aprelax
