#include "problem/presets.hpp"

#include <numbers>

#include "problem/exact_solutions.hpp"
#include "problem/known_models.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

using std::numbers::pi;

struct Defaults {
  Grid domain;
  Boundary boundary = Boundary::periodic;
  double final_time = 1;
  double beta = 1;
  std::optional<double> a;
};

Preset make_preset(const std::string& model, const std::string& kind, const std::string& summary,
                   const Defaults& defaults, decltype(InitialData::profile) profile,
                   decltype(InitialData::exact) exact) {
  Preset preset{
      .name = model + "_" + kind, .summary = summary, .model = model, .problem = {}, .riemann = {}};
  Problem& problem = preset.problem;
  problem.model = known_model(model).recipe;
  problem.initial = {
      std::move(profile), preset.name, {"-problem " + preset.name}, std::move(exact)};
  problem.grid = defaults.domain;
  problem.boundaries = {defaults.boundary, defaults.boundary};
  problem.final_time = defaults.final_time;
  problem.beta = defaults.beta;
  problem.a = defaults.a;
  return preset;
}

Preset riemann_preset(const std::string& model, const std::string& summary,
                      const Defaults& defaults, const RiemannData& data) {
  const InitialData initial = initial_data(data);
  Preset preset = make_preset(model, "riemann", summary, defaults, initial.profile, initial.exact);
  preset.riemann = data;
  return preset;
}

}  // namespace

InitialData initial_data(const RiemannData& data) {
  const std::string left = exact_text(data.left);
  const std::string right = exact_text(data.right);
  return {.profile = [data](double) { return riemann_profile(data.left, data.right, data.jump); },
          .label = concat("(", left, ") for x <= ", data.jump, ", else (", right, ")"),
          .options = {"-riemann_left " + left, "-riemann_right " + right,
                      "-riemann_x " + exact_text(data.jump)},
          .exact =
              [data](const Setup& setup, double time) {
                return burgers_riemann_solution(setup, time, data.left[0], data.right[0],
                                                data.jump);
              }};
}

const std::vector<Preset>& presets() {
  static const std::vector<Preset> all{
      make_preset(
          "jinxin", "smooth", "u = sin(2 pi x), v = 0, periodic",
          {{0, 1}, Boundary::periodic, 0.05, 1, 4.84},
          [](double) {
            return sine_profile({0, 0}, {1, 0}, 2 * pi);
          },
          burgers_sine_solution),
      riemann_preset("jinxin", "u jumps from 0.5 to 0.125, v = 0, outflow",
                     {{-1, 1}, Boundary::outflow, 0.5, 1, 1.21}, {{0.5, 0}, {0.125, 0}, 0}),
      make_preset(
          "broadwell", "smooth", "rho = 1 + 0.2 sin(pi x) in equilibrium, periodic",
          {{-1, 1}, Boundary::periodic, 1, 1.25, {}},
          [](double) {
            return sine_profile({1, 0, 0.5}, {0.2, 0, 0.1}, pi);
          },
          [](const Setup&, double) { return nullptr; }),
      riemann_preset("broadwell", "rho jumps from 1 to 0.25, between walls",
                     {{-1, 1}, Boundary::wall, 0.5, 1.25, {}}, {{1, 0, 1}, {0.25, 0, 0.125}, 0}),
      make_preset(
          "broadwell", "shock", "the exact travelling shock from rho = 2 to 1, outflow",
          {{-2, 2}, Boundary::outflow, 0.5, 2.2, {}},
          [](double eps) { return broadwell_shock_profile(2, eps, 0); }, broadwell_shock_solution),
  };
  return all;
}

const Preset& preset(const std::string& name) {
  for (const Preset& candidate : presets()) {
    if (candidate.name == name) return candidate;
  }
  refuse("there is no preset ", in_quotes(name));
}

}  // namespace aprelax
