#include "problem/source_check.hpp"

#include <cmath>

#include "support/error.hpp"

namespace aprelax {
namespace {

std::string state_text(const Model& model, const RowBuffer& states, Index cell, int fields) {
  std::vector<std::string> parts;
  parts.reserve(fields);
  for (int k = 0; k < fields; ++k) parts.push_back(concat(model.fields[k], " = ", states[k][cell]));
  return join(parts, ", ");
}

}  // namespace

void check_equilibrium(const Model& model, const DataSample& sample) {
  const RowBuffer states = equilibria(model, sample);
  const Index count = states.cells();
  const RowBuffer source(model.relaxed_count, count);
  const RowBuffer slopes(model.relaxed_count, count);
  model.source(states.rows(), source.rows(), count);
  for (int k = 0; k < model.relaxed_count; ++k) {
    const int field = model.conserved_count() + k;
    model.source_slope(states.rows(), field, slopes.rows(), count);
    Extrema size;
    for (Index c = 0; c < count; ++c) {
      if (!std::isfinite(states[field][c])) {
        refuse("the equilibrium A is ", states[field][c], " at ",
               state_text(model, states, c, model.conserved_count()), ", within the data's range");
      }
    }
    size.include(states[field], count);
    size.include(states[0], count);
    Peak worst;
    for (Index c = 0; c < count; ++c) {
      // R / (dR/dv) is how far A is from the zero of R. A singular R is reported with beta.
      const double allowed = 1e-9 * std::abs(slopes[k][c]) * std::max(-size.min, size.max) + 1e-14;
      const double excess = std::abs(source[k][c]) / allowed;
      if (excess > worst.value) worst = {excess, c};
    }
    if (worst.value > 1) {
      refuse(
          "R must vanish at the equilibrium A, but R = ", source[k][worst.cell], " at ",
          state_text(model, states, worst.cell, model.field_count()), " = A",
          model.name == "jinxin" ? "; make -jinxin_equilibrium and -jinxin_relaxation agree" : "");
    }
  }
}

void check_conditions(Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const bool with_source = uses_source(setup.problem);
  if (std::isinf(setup.eps())) return;
  const RowBuffer relaxed = equilibria(model, sample);
  const StabilityProbe probe(model);
  for (const RowBuffer* states : {&relaxed, &sample.states}) {
    Peak against;
    Peak speed;
    for_each_piece({0, states->cells()}, kBatchCells, [&](Range batch) {
      const Rows rows = states->rows().from_cell(batch.begin);
      if (with_source) probe.include_negated_rate(rows, batch, against);
      if (setup.a) probe.include_speed(rows, batch, with_source, speed);
    });
    if (against.value >= 0) {
      setup.warnings.push_back(concat("dR/dv = ", 0 - against.value, " is not positive at ",
                                      state_text(model, *states, against.cell, model.field_count()),
                                      ", so R does not drive that state to equilibrium"));
    } else if (speed.value > model.largest_speed() * (1 + 1e-12)) {
      setup.warnings.push_back(
          concat("the sub-characteristic condition fails: |dR/du / dR/dv| = ", speed.value,
                 " exceeds sqrt(a) = ", model.largest_speed(), " at ",
                 state_text(model, *states, speed.cell, model.field_count()), "; set -jinxin_a ",
                 rounded_text(std::pow(kStabilityMargin * speed.value, 2), 3), " or more"));
    } else {
      continue;
    }
    setup.warned_of_speed = true;
    return;
  }
}

}  // namespace aprelax
