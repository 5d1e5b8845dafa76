#include "schemes/history.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/history.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

template <int kLength, bool kMoves>
HWY_FLATTEN void extrapolate(const double* f, const double* faces, double courant,
                             const History& shared_history, const MultistepWeights& shared_weights,
                             Index cells) {
  // Local copies cannot alias the rows.
  const History history = shared_history;
  const MultistepWeights weights = shared_weights;
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack change = kMoves ? courant * (load(faces + c) - load(faces + c + 1)) : Pack();
    Pack sum = kMoves ? weights.change[0] * change : Pack();
    APRELAX_UNROLL for (int j = 0; j < kLength; ++j) {
      if (kMoves) sum = mul_add(weights.change[j + 1], load(history.changes[j] + c), sum);
      sum = mul_add(weights.increment[j + 1], load(history.increments[j] + c), sum);
    }
    if (kMoves) store(change, history.changes[kLength - 1] + c);
    store(load(f + c) + sum, history.increments[kLength - 1] + c);
  }
}

void begin_multistep(const double* f, const double* faces, double courant, const History& history,
                     const MultistepWeights& weights, Index cells) {
  constexpr std::array kMoving{extrapolate<1, true>, extrapolate<2, true>, extrapolate<3, true>};
  constexpr std::array kResting{extrapolate<1, false>, extrapolate<2, false>,
                                extrapolate<3, false>};
  const auto kernel = (courant == 0 ? kResting : kMoving).at(history.length - 1);
  kernel(f, faces, courant, history, weights, cells);
}

HWY_FLATTEN void finish_multistep(double* f, double* increment, const double* one,
                                  const double* other, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack value = 0.5 * (load(one + c) + load(other + c));
    store(value - load(f + c), increment + c);
    store(value, f + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(begin_multistep);
HWY_EXPORT(finish_multistep);

void begin_multistep(const double* f, const double* faces, double courant, const History& history,
                     const MultistepWeights& weights, Index cells) {
  HWY_DYNAMIC_DISPATCH(begin_multistep)(f, faces, courant, history, weights, cells);
}

void finish_multistep(double* f, double* increment, const double* one, const double* other,
                      Index cells) {
  HWY_DYNAMIC_DISPATCH(finish_multistep)(f, increment, one, other, cells);
}

}  // namespace aprelax
#endif
