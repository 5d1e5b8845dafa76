#include "schemes/scheme_kinds.hpp"

#include "schemes/hancock.hpp"
#include "schemes/imex_bdf.hpp"
#include "schemes/one_step.hpp"

namespace aprelax {

const std::vector<SchemeKind>& scheme_kinds() {
  static std::vector<SchemeKind> kinds{
      {.name = "ap1", .make = make_ap1},
      {.name = "ap2",
       .reach = 5,
       .fewest_cells = 2,
       .order = 2,
       .cost = 16,
       .uses_beta = false,
       .make = make_hancock},
      {.name = "ap3",
       .default_cfl = 0.2,
       .largest_cfl = 0.3,
       .reach = 6,
       .fewest_cells = 4,
       .rows = [](const Model& model,
                  const Forcing& forcing) { return imex_bdf_rows(model, forcing, 4); },
       .order = 4,
       .has_history = true,
       .cost = 32,
       .uses_beta = false,
       .make = [](const Equations& equations,
                  std::optional<double>) { return make_imex_bdf(equations, 4); }},
      // It is monotone while 3/2 of the CFL number plus beta dt / eps is at most 1.
      {.name = "explicit",
       .default_cfl = 0.4,
       .largest_cfl = 0.5,
       .reach = 2,
       .fewest_cells = 2,
       .cost = 4,
       .stiffness = Stiffness::resolved,
       .make = make_explicit},
      {.name = "limit",
       .cost = 4,
       .stiffness = Stiffness::ignored,
       .uses_beta = false,
       .make = make_limit},
      // Other integrators are stable at other steps.
      {.name = "ts",
       .default_cfl = 1.2,
       .largest_cfl = 1e6,
       .reach = 3,
       .fewest_cells = 3,
       .rows = rows_per_variable<2>,
       .cost = 2048,
       .uses_beta = false,
       .make = nullptr},
  };
  return kinds;
}

const SchemeKind& first_pilot_kind() {
  static const SchemeKind kind{
      .name = "bdf2",
      .largest_cfl = 0.5,
      .reach = 4,
      .rows = [](const Model& model,
                 const Forcing& forcing) { return imex_bdf_rows(model, forcing, 2); },
      .order = 2,
      .has_history = true,
      .make = [](const Equations& equations,
                 std::optional<double>) { return make_imex_bdf(equations, 2); }};
  return kind;
}

}  // namespace aprelax
