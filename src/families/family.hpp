#pragma once

#include "problem/initial_data.hpp"

namespace aprelax {

/// Describes a problem that -problem chooses by name.
struct Preset {
  std::string name;
  std::string summary;
  /// Any option of the user's overrides these.
  std::string defaults;
  /// These options hold only for the preset's own source and data.
  std::string bounds;
  InitialData data;
};

/// A family is what -model chooses: equations with their options, presets and exact solutions.
struct Family {
  std::string name;
  /// Reads the options of the family's own section.
  std::function<ModelRecipe(Options&)> read_model;
  std::vector<Preset> presets{};
  /// These go at the top of -help.
  std::string examples{};
  std::function<decltype(read_initial_data)> read_data = read_initial_data;
  /// If the limit eps = 0 is another model, this replaces read_model for a scheme that solves it.
  std::function<ModelRecipe(Options&)> read_limit{};
  /// The letter case of these names matters in its formulas and options.
  std::vector<std::string> own_names{};
};

/// The build defines this, as NAME::family() of each folder that aprelax_add_family names.
std::vector<Family> built_in_families();

/// Returns those, and the models that a program has added.
const std::vector<Family>& families();

/// Returns null unless -problem names one.
const Preset* chosen_preset(Options& options);

/// Returns the family that -model names, else the preset's, else the one whose options are given.
/// It is null if there is none.
const Family* chosen_family(Options& options);

inline constexpr const char* kWaveSpeedText = "the bound on the wave speeds";

/// Turns a lower and an upper bound on the wave speeds into one on their size, in the first row.
void keep_faster(Rows bounds, Index cells);

/// Describes -max_speed, which any model with a nonlinear flux needs.
SpeedBound max_speed();

}  // namespace aprelax
