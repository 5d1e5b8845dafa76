#pragma once

#include <string>

#include "support/text.hpp"

namespace aprelax::test {

/// A nonlinear flux, a nonlinear R, an eps that varies twentyfold, and the sources that make
/// u = U and v = U^2 / 4 + eps(x) W the solution for every eps.
inline constexpr const char* kManufactured =
    "-fields u,v -flux_u v -flux_v 'u + u^3/6' -equilibrium_v u^2/4 "
    "-relaxation_v '(v - u^2/4)*(1 + u^2 + (v - u^2/4)^2)' "
    "-define_g '1 + 0.9*sin(2*pi*x)' -define_gx '1.8*pi*cos(2*pi*x)' -eps_profile eps*g "
    "-define_phase '2*pi*(x - t/2)' -define_ue '1 + 0.2*sin(phase)' -define_ux '0.4*pi*cos(phase)' "
    "-define_w '0.1*cos(phase)' -define_wx '-0.2*pi*sin(phase)' -define_ve 'ue^2/4 + eps*g*w' "
    "-source_u '-ux/2 + ue*ux/2 + eps*(gx*w + g*wx) + ue - u' "
    "-source_v '-ue*ux/4 - eps*g*wx/2 + (1 + ue^2/2)*ux + w*(1 + ue^2 + (eps*g*w)^2)' "
    "-exact_u ue -exact_v ve -ts_max_time 0.3";

/// The same solution between two inflow ends.
inline std::string manufactured_with_inflow() {
  std::string options = kManufactured;
  for (const char* end : {"left", "right"}) {
    options += concat(" -inflow_", end, "_u '1 - 0.2*sin(pi*t)' -inflow_", end,
                      "_v '(1 - 0.2*sin(pi*t))^2/4 + 0.1*eps*cos(pi*t)'");
  }
  return options;
}

}  // namespace aprelax::test
