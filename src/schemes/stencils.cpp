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

HWY_FLATTEN void relaxation_change(const double* v, const double* source, Rows weights,
                                   double* change, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack on_deviation = load(weights[0] + c);
    const Pack on_source = load(weights[1] + c);
    const Pack pull =
        if_less(0.0, on_deviation, on_deviation * (load(change + c) - load(v + c)), 0.0);
    store(if_less(0.0, on_source, neg_mul_add(on_source, load(source + c), pull), pull),
          change + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(lax_friedrichs_change);
HWY_EXPORT(relaxation_change);

void lax_friedrichs_change(const double* f, double* change, Index cells, double courant,
                           double viscosity, bool limited) {
  HWY_DYNAMIC_DISPATCH(lax_friedrichs_change)(f, change, cells, courant, viscosity, limited);
}

void relaxation_change(const double* v, const double* source, Rows weights, double* change,
                       Index cells) {
  HWY_DYNAMIC_DISPATCH(relaxation_change)(v, source, weights, change, cells);
}

}  // namespace aprelax
#endif
