#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "options/options.hpp"
#include "profiles/profile.hpp"
#include "schemes/scheme_kinds.hpp"

namespace aprelax {

// A family's hooks into the set-up take these.
class DataSample;
class PilotWatcher;
struct Setup;

// These limits are far above real use, and keep the numbers of cells and steps exact as doubles.
inline constexpr Index kMostCells = Index{1} << 40;
inline constexpr Index kMostSteps = Index{1} << 50;
inline constexpr Index kMostLevels = 40;
inline constexpr Index kMostSnapshots = 1'000'000;

/// Describes a constant that must bound a speed in the solution. Unless the user gives it, it is
/// derived.
struct SpeedBound {
  const Option<Number>* option = nullptr;
  /// The set-up and the files show it by the first name, and the largest speed by the second.
  std::string symbol;
  std::string speed_symbol;
  /// Returns the value that makes this the largest speed.
  double (*for_speed)(double speed) = nullptr;
  /// Writes the speed to bound in each cell, into the first of two rows.
  void (*measure)(const Model&, States fields, bool with_source, Rows out) = nullptr;
  /// These name what it measures, without the source and with it.
  std::array<std::string, 2> measured_symbols{};
};

/// Describes the quantities in which data and inflow are given, where those are not the fields.
struct GivenQuantities {
  /// This model has them for its fields.
  ModelPtr model;
  /// These convert in place.
  std::function<void(Rows rows, Index cells)> to_fields;
  std::function<void(Rows rows, Index cells)> from_fields;
};

/// Tells how to build a model whose speed bound, if it has one, may still have to be derived.
struct ModelRecipe {
  std::function<ModelPtr(double speed_bound, double eps)> build;
  /// It gives people the model's name, and which variant it is.
  std::string label;
  /// Returns the exact solution for a finite eps, or null where none is known.
  std::function<ProfilePtr(const Setup& setup, double time)> exact{};
  std::optional<SpeedBound> speed_bound{};
  /// The bounds of its family's presets were chosen for it.
  bool suits_presets = true;
  /// Its A and R are checked before a run. The advice ends the message if they disagree.
  bool is_users_own = false;
  std::string mismatch_advice{};
  /// Its units are unknown, and ap1 may relax it by backward Euler where no beta suits it.
  bool is_typed = false;

  /// The model takes in the terms of the sources that have dx.
  bool takes_products = false;
  /// If there are any, a Riemann state may list only these fields. The others are then at
  /// equilibrium.
  std::vector<int> short_state{};
  std::optional<GivenQuantities> given{};
  /// An inflow needs this many conditions. Otherwise the waves that come in are counted.
  std::optional<Index> inflow_conditions{};
  /// These options make a wall of the left end and of the right.
  std::array<const Declaration*, 2> wall_options{};

  /// Makes the family's own checks on the data, before any bound is derived.
  std::function<void(Setup& setup, const DataSample& sample)> examine{};
  /// If it is set, it derives the speed bound and beta in place of the usual search. It returns
  /// null if that needs no pilot run.
  std::function<std::unique_ptr<PilotWatcher>(Setup& setup, const DataSample& sample)> search{};
  /// If it is set, it builds the model and its data from the derived values, in place of `build`.
  std::function<void(Setup& setup)> install{};

  /// Makes the family's own checks on the finished set-up, for its finest mesh.
  std::function<void(Setup& setup, const DataSample& sample, Index finest_level)> review{};

  /// Returns the model whose fields an inflow gives.
  [[nodiscard]] const Model& for_inflow(const Model& own) const {
    return given ? *given->model : own;
  }
};

struct RiemannData {
  State left;
  State right;
  double jump = 0;
};

/// Holds what a fixed end of an earlier run held. All may be empty.
struct HeldState {
  State fields{};
  State distribution{};
  std::vector<double> velocities{};
};

struct InitialData {
  /// Data may depend on eps, as a shock's width does.
  std::function<ProfilePtr(double eps)> profile;
  std::string label{};
  /// An exact solution needs to know whether they are all of a preset's data, or two states.
  std::string preset{};
  std::optional<RiemannData> riemann{};
  bool has_point_values = true;
  /// These are for the left end and the right.
  std::array<HeldState, 2> held{};
};

struct ForcingFormulas {
  std::optional<FormulaText> eps_profile{};
  FieldFormulas sources{};
  /// These hold at the left end and at the right.
  std::array<FieldFormulas, 2> inflow{};
  std::array<FieldFormulas, 2> fluxes{};
  /// Some formula of the job has t.
  bool uses_time = false;

  /// Returns whether there is a source, inflow or a given flux.
  [[nodiscard]] bool drives() const {
    const auto has_any = [](const FieldFormulas& formulas) {
      return std::ranges::any_of(formulas, [](const auto& each) { return each.has_value(); });
    };
    return has_any(sources) || std::ranges::any_of(inflow, has_any) ||
           std::ranges::any_of(fluxes, has_any);
  }
};

/// Holds what the user asked for, checked value by value. What is unset is left to the set-up.
struct Problem {
  ModelRecipe model;
  std::optional<double> speed_bound;
  std::optional<double> beta;
  /// It is false for a job that began in a version whose bounds came from the data alone.
  bool raises_bounds = true;
  /// A job whose checkpoint has no derived values must get its version's steps, start and history.
  bool keeps_first_methods = false;
  double eps = 0;
  InitialData initial;
  /// The user's exact solution has one entry per field, or none at all.
  FieldFormulas exact;
  ForcingFormulas forcing;
  /// These are the defined names that depend on the fields, or on x alone.
  std::vector<FormulaText> definitions;
  Tables tables;
  /// The derived quantities of its cells reach a file.
  bool writes_output = false;

  Grid grid;
  Boundaries boundaries;
  double start_time = 0;
  double final_time = 0;
  SchemeKind scheme = scheme_kinds().front();
  std::optional<double> cfl;
  std::optional<double> largest_dt;
  std::optional<Index> max_steps;
  std::optional<double> steady_tolerance;
  std::optional<Index> block_steps;
  /// These are PETSc's options for TS and its solvers, with their values.
  std::map<std::string, std::string> ts_options;
  StoredOptions options;
  std::vector<std::string> warnings;

  [[nodiscard]] double duration() const { return final_time - start_time; }
  /// Returns the eps of the equations that the scheme solves.
  [[nodiscard]] double solved_eps() const {
    return scheme.stiffness == Stiffness::ignored ? 0 : eps;
  }
};

}  // namespace aprelax
