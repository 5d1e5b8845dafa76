#include "schemes/vacuum.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/vacuum.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

HWY_FLATTEN bool find_steep_cells(Rows positives, Index count, double* steep, Range cells) {
  Pack any;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack mark;
    for (Index n = 0; n < count; ++n) {
      const double* value = positives[n] + c;
      mark = if_less(max(load(value - 1), load(value + 1)), kSteepRatio * load(value), mark, 1.0);
    }
    store(mark, steep + c);
    any = max(mark, any);
  }
  return largest_lane(any) > 0;
}

HWY_FLATTEN void bound_speeds(Rows before, Rows first_order, Rows bounds, Range cells) {
  constexpr double kSlack = 0.02;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack low = load(first_order[0] + c);
    Pack high = load(first_order[1] + c);
    const Pack slack = kSlack * (high - low);
    for (const Index cell : {c - 1, c, c + 1}) {
      low = min(load(before[0] + cell), low);
      high = max(load(before[1] + cell), high);
    }
    store(low - slack, bounds[0] + c);
    store(high + slack, bounds[1] + c);
  }
}

HWY_FLATTEN void speed_margins(const double* steep, Rows bounds, Rows speeds, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack mark = load(steep + c);
    store(if_less(0.0, mark, load(speeds[0] + c) - load(bounds[0] + c), 1.0), speeds[0] + c);
    store(if_less(0.0, mark, load(bounds[1] + c) - load(speeds[1] + c), 1.0), speeds[1] + c);
  }
}

HWY_FLATTEN void flush_empty_cells(Rows variables, Index count, Range cells) {
  constexpr double kEmpty = 1e-60;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    if (all_less(kEmpty, abs(load(variables[0] + c)))) continue;
    Pack size;
    for (Index k = 0; k < count; ++k) size = size + abs(load(variables[k] + c));
    for (Index k = 0; k < count; ++k)
      store(if_less(size, kEmpty, 0.0, load(variables[k] + c)), variables[k] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(find_steep_cells);
HWY_EXPORT(bound_speeds);
HWY_EXPORT(speed_margins);
HWY_EXPORT(flush_empty_cells);

bool find_steep_cells(Rows positives, Index count, double* steep, Range cells) {
  return HWY_DYNAMIC_DISPATCH(find_steep_cells)(positives, count, steep, cells);
}

void bound_speeds(Rows before, Rows first_order, Rows bounds, Range cells) {
  HWY_DYNAMIC_DISPATCH(bound_speeds)(before, first_order, bounds, cells);
}

void speed_margins(const double* steep, Rows bounds, Rows speeds, Range cells) {
  HWY_DYNAMIC_DISPATCH(speed_margins)(steep, bounds, speeds, cells);
}

void flush_empty_cells(Rows variables, Index count, Range cells) {
  HWY_DYNAMIC_DISPATCH(flush_empty_cells)(variables, count, cells);
}

}  // namespace aprelax
#endif
