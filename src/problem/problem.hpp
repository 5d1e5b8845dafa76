#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "options/options.hpp"
#include "profiles/profile.hpp"
#include "schemes/scheme.hpp"

namespace aprelax {

struct DataSample;
struct Setup;

// Far above real use. Cell and step numbers stay exact as doubles.
inline constexpr Index kMostCells = Index{1} << 40;
inline constexpr Index kMostSteps = Index{1} << 50;
inline constexpr Index kMostLevels = 40;
inline constexpr Index kMostSnapshots = 1'000'000;
/// For a scheme whose step must resolve eps. No number of ranks makes up for more.
inline constexpr double kMostStiffSteps = 1e10;

/// A constant of a model that must bound a speed in its solution. Unless the user gives it, it is
/// derived.
struct SpeedBound {
  const Option<Number>* option = nullptr;
  /// In the set-up and in files; and the model's largest speed in terms of it.
  std::string symbol;
  std::string speed_symbol;
  /// The value that makes this the largest speed.
  double (*for_speed)(double speed) = nullptr;
  /// The speed to bound in each cell, into the first of a row per field.
  void (*measure)(const Model&, Rows fields, bool with_source, Rows out, Index cells) = nullptr;
  /// What that is, without the source and with it.
  std::array<std::string, 2> measured_symbols{};
};

/// The quantities in which data and inflow are given, where those are not the fields.
struct GivenQuantities {
  /// It has them for its fields.
  ModelPtr model;
  /// In place.
  std::function<void(Rows rows, Index cells)> to_fields;
  std::function<void(Rows rows, Index cells)> from_fields;
};

/// A model whose speed bound, if it has one, may still have to be derived.
struct ModelRecipe {
  std::function<ModelPtr(double speed_bound, double eps)> build;
  /// For people: its name, and which variant it is.
  std::string label;
  /// The exact solution for a finite eps, or null where none is known.
  std::function<ProfilePtr(const Setup& setup, double time)> exact{};
  std::optional<SpeedBound> speed_bound{};
  /// Whether the bounds of its family's presets were chosen for it.
  bool suits_presets = true;
  /// Its A and R are checked before a run; the advice ends the message if they disagree.
  bool is_users_own = false;
  std::string mismatch_advice{};
  /// If not empty, a Riemann state may list only these fields; the others are then at equilibrium.
  std::vector<int> short_state{};
  /// The family's own checks on the data, before any bound is derived.
  std::function<void(Setup& setup, const DataSample& sample)> examine{};
  std::optional<GivenQuantities> given{};
  /// For the left end and the right: an option that makes it a wall.
  std::array<const Declaration*, 2> wall_options{};
  /// For a kinetic model, whose data depend on its speed bound: sets both, and beta.
  std::function<void(Setup& setup, const DataSample& sample)> derive_bounds{};

  /// The model whose fields an inflow gives.
  [[nodiscard]] const Model& for_inflow(const Model& own) const {
    return given ? *given->model : own;
  }
};

struct RiemannData {
  State left;
  State right;
  double jump = 0;
};

struct InitialData {
  /// Data may depend on eps, as a shock's width does.
  std::function<ProfilePtr(double eps)> profile;
  std::string label{};
  /// What they are, for exact solutions: all of a preset's data, or two states.
  std::string preset{};
  std::optional<RiemannData> riemann{};
  bool has_point_values = true;
};

struct ForcingFormulas {
  std::optional<FormulaText> eps_profile{};
  FieldFormulas sources{};
  /// At the left end and the right.
  std::array<FieldFormulas, 2> inflow{};

  /// Whether there is a source or inflow.
  [[nodiscard]] bool drives() const {
    const auto has_any = [](const FieldFormulas& formulas) {
      return std::ranges::any_of(formulas, [](const auto& each) { return each.has_value(); });
    };
    return has_any(sources) || std::ranges::any_of(inflow, has_any);
  }
};

/// What the user asked for, validated value by value. What is unset comes from the data or scheme.
struct Problem {
  ModelRecipe model;
  std::optional<double> speed_bound;
  std::optional<double> beta;
  /// Off for a job that began in a version without pilot runs, which must keep its bounds.
  bool uses_pilot = true;
  double eps = 0;
  InitialData initial;
  /// The user's exact solution: one entry per field, or none at all.
  std::vector<std::optional<FormulaText>> exact;
  ForcingFormulas forcing;
  /// The defined names that depend on the fields.
  std::vector<FormulaText> derived;
  Grid grid;
  Boundaries boundaries;
  double start_time = 0;
  double final_time = 0;
  SchemeKind scheme = scheme_kinds().front();
  std::optional<double> cfl;
  std::optional<double> largest_dt;
  std::optional<Index> max_steps;
  std::optional<Index> block_steps;
  /// For -scheme ts: PETSc's options, with their values.
  std::map<std::string, std::string> ts_options;
  StoredOptions options;
  std::vector<std::string> warnings;

  /// The eps of the equations that the scheme solves.
  [[nodiscard]] double solved_eps() const {
    return scheme.stiffness == Stiffness::ignored ? 0 : eps;
  }
};

}  // namespace aprelax
