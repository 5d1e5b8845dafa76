#include "families/family.hpp"

namespace aprelax {
namespace {

const Option kMaxSpeed(kSchemeSection, "-max_speed C",
                       "of a nonlinear flux's waves; fixes the step [it follows them]",
                       Number{Allowed::positive}, {.role = Role::bound});

void measure_waves(const Model& model, States fields, bool /*with_source*/, Rows out) {
  model.transport->wave_speeds(fields, out);
  keep_faster(out, fields.count);
}

}  // namespace

void keep_faster(Rows bounds, Index cells) {
  for (Index c = 0; c < cells; ++c) bounds[0][c] = std::max(-bounds[0][c], bounds[1][c]);
}

SpeedBound max_speed() {
  return {.option = &kMaxSpeed,
          .symbol = "max_speed",
          .speed_symbol = "max_speed",
          .for_speed = [](double speed) { return speed; },
          .measure = measure_waves,
          .measured_symbols = {kWaveSpeedText, kWaveSpeedText}};
}

}  // namespace aprelax
