#include "schemes/history.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/history.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

template <Index kHistory>
HWY_FLATTEN void extrapolate(Rows rows, const double* change, MultistepWeights weights,
                             Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack old = load(rows[0] + c);
    std::array newer{old, load(change + c)};
    Pack sum = weights.change[0] * newer[1];
    APRELAX_UNROLL for (Index j = 1; j <= kHistory; ++j) {
      const std::array older{load(rows[2 * j - 1] + c), load(rows[2 * j] + c)};
      sum = mul_add(weights.increment[j], older[0], mul_add(weights.change[j], older[1], sum));
      store(newer[0], rows[2 * j - 1] + c);
      store(newer[1], rows[2 * j] + c);
      newer = older;
    }
    store(old + sum, rows[0] + c);
  }
}

void begin_multistep(Rows rows, int history, const double* change, const MultistepWeights& weights,
                     Index cells) {
  std::array{extrapolate<1>, extrapolate<2>, extrapolate<3>}.at(history - 1)(rows, change, weights,
                                                                             cells);
}

void finish_multistep(Rows rows, const double* one, const double* other, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack value = 0.5 * (load(one + c) + load(other + c));
    store(value - load(rows[1] + c), rows[1] + c);
    store(value, rows[0] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(begin_multistep);
HWY_EXPORT(finish_multistep);

void begin_multistep(Rows rows, int history, const double* change, const MultistepWeights& weights,
                     Index cells) {
  HWY_DYNAMIC_DISPATCH(begin_multistep)(rows, history, change, weights, cells);
}

void finish_multistep(Rows rows, const double* one, const double* other, Index cells) {
  HWY_DYNAMIC_DISPATCH(finish_multistep)(rows, one, other, cells);
}

}  // namespace aprelax
#endif
