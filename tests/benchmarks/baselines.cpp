#include "baselines.hpp"

namespace {

void upwind(const double* __restrict plus, const double* __restrict minus,
            double* __restrict next_plus, double* __restrict next_minus, std::ptrdiff_t cells,
            double courant) {
  for (std::ptrdiff_t i = 1; i <= cells; ++i) {
    next_plus[i] = plus[i] + courant * (plus[i - 1] - plus[i]);
    next_minus[i] = minus[i] + courant * (minus[i + 1] - minus[i]);
  }
}

void transport(PlainState& s, double courant) {
  s.rightward[0] = s.rightward[s.cells];
  s.leftward[s.cells + 1] = s.leftward[1];
  upwind(s.rightward, s.leftward, s.next_rightward, s.next_leftward, s.cells, courant);
  s = {s.cells, s.next_rightward, s.next_leftward, s.resting, s.rightward, s.leftward};
}

void collide(double* __restrict plus, double* __restrict minus, double* __restrict rest,
             std::ptrdiff_t cells, PlainStep step) {
  for (std::ptrdiff_t i = 1; i <= cells; ++i) {
    const double rho = plus[i] + minus[i] + 2 * rest[i];
    const double collisions = (step.deviation_weight / rho + step.source_weight) *
                              (plus[i] * minus[i] - rest[i] * rest[i]);
    plus[i] -= collisions;
    minus[i] -= collisions;
    rest[i] += collisions;
  }
}

template <bool kNonlinear>
void relax(double* __restrict w, double* __restrict z, std::ptrdiff_t cells, PlainStep step) {
  const double u_per_sum = -0.5 / step.speed;
  for (std::ptrdiff_t i = 1; i <= cells; ++i) {
    const double u = u_per_sum * (w[i] + z[i]);
    const double v = 0.5 * (z[i] - w[i]);
    const double rate = kNonlinear ? step.source_weight / (1 + u * u + v * v) : step.source_weight;
    const double change = (step.deviation_weight + rate) * (v - u * u);
    w[i] += change;
    z[i] -= change;
  }
}

void broadwell(PlainState& state, PlainStep step) {
  transport(state, step.courant);
  collide(state.rightward, state.leftward, state.resting, state.cells, step);
}

template <bool kNonlinear>
void jinxin(PlainState& state, PlainStep step) {
  transport(state, step.courant);
  relax<kNonlinear>(state.rightward, state.leftward, state.cells, step);
}

#if defined(__AVX512F__)
constexpr int kWidth = 8;
#elif defined(__AVX__)
constexpr int kWidth = 4;
#else
constexpr int kWidth = 2;
#endif
using Vector = double __attribute__((vector_size(8 * kWidth)));

double divide(std::ptrdiff_t count, double seed) {
  constexpr std::ptrdiff_t kChains = 8;  // enough to hide the latency
  Vector chains[kChains];                // NOLINT(*-c-arrays)
  for (int k = 0; k < kChains; ++k) chains[k] = Vector{} + (seed + 0.37 * k);
  for (std::ptrdiff_t done = 0; done < count; done += kChains * kWidth) {
#pragma GCC unroll 8
    for (Vector& chain : chains) chain = seed / chain;
  }
  double sum = 0;
  for (const Vector& chain : chains) {
    for (int lane = 0; lane < kWidth; ++lane) sum += chain[lane];
  }
  return sum;
}

}  // namespace

Baselines BASELINES() { return {broadwell, jinxin<true>, jinxin<false>, divide}; }
