#pragma once

#include <cstddef>

// What the kernel is measured against. Plain arrays only: inline library code compiled with these
// flags could replace the portable build's own copy.

/// Characteristic variables in cells 1 to `cells`, with a periodic ghost at either end.
struct PlainState {
  std::ptrdiff_t cells;
  double* rightward;
  double* leftward;
  double* resting;
  double* next_rightward;
  double* next_leftward;
};

struct PlainStep {
  double courant;
  double speed;
  double deviation_weight;
  double source_weight;
};

using PlainLoop = void (*)(PlainState&, PlainStep);

struct Baselines {
  /// One step as two vectorised passes: transport, then relaxation.
  PlainLoop broadwell;
  PlainLoop nonlinear;
  PlainLoop classic;
  /// Does this many independent divisions in the widest vectors, from registers.
  double (*divide)(std::ptrdiff_t count, double seed);
};

Baselines native_baselines();
Baselines avx2_baselines();
