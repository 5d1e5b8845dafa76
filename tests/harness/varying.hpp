#pragma once

// These systems have coefficients or products. Each needs its data, and its bed b or its area A.

namespace aprelax::test {

inline constexpr const char* kWaterOverBed =
    "-fields h,q -positive h -odd q -constant_g 9.81 -flux_h q -flux_q 'q^2/h + g*h^2/2' -source_q "
    "'-g*h*dx(b)' ";

inline constexpr const char* kGasInPipe =
    "-fields D,m,E -positive D,p -odd m -define_u m/D -define_p '0.4*(E - m*u/2)/A' -flux_D m "
    "-flux_m 'm*u + p*A' -flux_E '(E + p*A)*u' -source_m 'p*dx(A)' ";

/// The two are at rest under a flat surface, and need only the upper one's depth.
inline constexpr const char* kTwoLayers =
    "-fields h1,q1,h2,q2 -positive h1,h2 -odd q1,q2 -constant_g 9.81 -flux_h1 q1 -flux_h2 q2 "
    "-flux_q1 'q1^2/h1 + g*h1^2/2' -flux_q2 'q2^2/h2 + g*h2^2/2' -source_q1 '-g*h1*dx(h2 + b)' "
    "-source_q2 '-g*h2*dx(0.98*h1 + b)' -initial_q1 0 -initial_h2 '2 - h1 - b' -initial_q2 0 ";

}  // namespace aprelax::test
