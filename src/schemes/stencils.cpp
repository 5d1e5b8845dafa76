#include "schemes/stencils.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/stencils.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

HWY_FLATTEN void lax_friedrichs_change(const double* f, double* change, Index cells, double courant,
                                       double viscosity, bool limited) {
  const Pack from_left = (courant + viscosity) / 2;
  const Pack from_right = (courant - viscosity) / 2;
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack behind = load(f + c) - load(f + c - 1);
    const Pack ahead = load(f + c + 1) - load(f + c);
    Pack left_faces = ahead;
    Pack right_faces = behind;
    if (limited) {
      const Pack slope = minmod(behind, ahead);
      right_faces = behind + 0.5 * (slope - minmod(load(f + c - 1) - load(f + c - 2), behind));
      left_faces = ahead + 0.5 * (slope - minmod(ahead, load(f + c + 2) - load(f + c + 1)));
    }
    store(-(from_left * right_faces + from_right * left_faces), change + c);
  }
}

void add_rows(Rows f, Rows change, Index rows, Index cells) {
  for (Index k = 0; k < rows; ++k) {
    for (Index c = 0; c < cells; c += kLanes) store(load(f[k] + c) + load(change[k] + c), f[k] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(lax_friedrichs_change);
HWY_EXPORT(add_rows);

void lax_friedrichs_change(const double* f, double* change, Index cells, double courant,
                           double viscosity, bool limited) {
  HWY_DYNAMIC_DISPATCH(lax_friedrichs_change)(f, change, cells, courant, viscosity, limited);
}

void add_rows(Rows f, Rows change, Index rows, Index cells) {
  HWY_DYNAMIC_DISPATCH(add_rows)(f, change, rows, cells);
}

}  // namespace aprelax
#endif
