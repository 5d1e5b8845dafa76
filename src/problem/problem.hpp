#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "data/profile.hpp"
#include "mesh/grid.hpp"
#include "schemes/scheme.hpp"

namespace aprelax {

struct Setup;

/// A model whose constant a, if it has one, may still have to come from the data.
struct ModelRecipe {
  std::function<ModelPtr(double a)> build;
  bool takes_a = false;
  /// Jin-Xin with A = u^2.
  bool has_burgers_limit = false;
  /// Its A and R are checked before a run, and A is written with the output.
  bool is_users_own = false;
  /// For people: "jinxin, nonlinear source".
  std::string label;
  /// The lines of an options file that choose it.
  std::vector<std::string> options;
};

struct InitialData {
  /// Data may depend on eps, as a shock's width does.
  std::function<ProfilePtr(double eps)> profile;
  std::string label;
  std::vector<std::string> options;
  /// The exact solution for a finite eps, or null. Unset for data that are only cell averages.
  std::function<ProfilePtr(const Setup& setup, double time)> exact;
};

/// What the user asked for, validated value by value. What is unset comes from the data or scheme.
struct Problem {
  ModelRecipe model;
  std::optional<double> a;
  std::optional<double> beta;
  double eps = 1e-2;
  InitialData initial;
  Grid grid;
  Boundaries boundaries;
  double start_time = 0;
  double final_time = 1;
  SchemeKind scheme = scheme_kinds().front();
  std::optional<double> cfl;
  std::optional<double> largest_dt;
  std::optional<Index> max_steps;
  std::optional<Index> block_steps;
  /// For -scheme ts: PETSc's options, with their values.
  std::map<std::string, std::string> ts_options;
  /// The lines of an options file that set the constants of formulas.
  std::vector<std::string> constants;
  std::vector<std::string> warnings;

  /// The eps of the equations that the scheme solves.
  [[nodiscard]] double solved_eps() const {
    return scheme.stiffness == Stiffness::ignored ? 0 : eps;
  }
};

}  // namespace aprelax
