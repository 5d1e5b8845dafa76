#pragma once

#include "problem/initial_data.hpp"

namespace aprelax {

/// A problem that -problem chooses by name.
struct Preset {
  std::string name;
  std::string summary;
  /// Options that any of the user's override.
  std::string defaults;
  /// More of them, which hold only for the preset's own source and data.
  std::string bounds;
  InitialData data;
};

/// What -model chooses: equations with their options, presets and exact solutions.
struct Family {
  std::string name;
  /// Reads the options of the family's own section.
  std::function<ModelRecipe(Options&)> read_model;
  std::vector<Preset> presets{};
  /// For the top of -help.
  std::string examples{};
  std::function<decltype(read_initial_data)> read_data = read_initial_data;
  /// In place of read_model for a scheme that solves the limit eps = 0, if that is another model.
  std::function<ModelRecipe(Options&)> read_limit{};
  /// Names in its formulas and options whose letter case matters.
  std::vector<std::string> own_names{};
};

/// The build defines this, as NAME::family() of each folder that aprelax_add_family names.
std::vector<Family> built_in_families();

/// Those, and the models that a program has added.
const std::vector<Family>& families();

/// Null unless -problem names one.
const Preset* chosen_preset(Options& options);

/// The family that -model names, else the preset's, else the one whose options are given, or null.
const Family* chosen_family(Options& options);

}  // namespace aprelax
