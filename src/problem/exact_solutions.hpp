#pragma once

#include "problem/setup.hpp"

// Each gives null where the set-up is not one that it solves.
namespace aprelax {

/// The data's own exact solution, or at eps = inf the transported data.
ProfilePtr exact_solution(const Setup& setup, double time);

/// Jin-Xin with A = u^2 at eps = 0: a shock or a rarefaction of u_t + (u^2)_x = 0.
ProfilePtr burgers_riemann_solution(const Setup& setup, double time, double left, double right,
                                    double jump);
/// The same from u = sin 2 pi x, until it breaks.
ProfilePtr burgers_sine_solution(const Setup& setup, double time);
/// The shock from rho = 2, while its tails stay clear of the ends.
ProfilePtr broadwell_shock_solution(const Setup& setup, double time);

}  // namespace aprelax
