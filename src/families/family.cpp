#include "families/family.hpp"

#include <algorithm>
#include <set>

namespace aprelax {
namespace {

std::vector<Family>& registry() {
  static std::vector<Family> all = built_in_families();
  return all;
}

std::vector<std::string> preset_names() {
  std::vector<std::string> names;
  for (const Family& family : families()) {
    for (const Preset& preset : family.presets) names.push_back(preset.name);
  }
  return names;
}

const Option kPreset(kProblemSection, "-problem NAME", "a preset (below); any option overrides it",
                     Choice{preset_names});
const Option kModel(kProblemSection, "-model NAME", "",
                    Choice{[] { return names_of(families(), &Family::name); }},
                    {.role = Role::equations});

/// A bound may serve other families too, so it chooses its own only if nothing else does.
std::string_view implied_family(const Options& options) {
  std::string_view family;
  for (const std::string& name : options.names_from("-")) {
    const Declaration* option = find_option(name);
    if (option == nullptr || option->section.family.empty()) continue;
    family = option->section.family;
    if (option->role != Role::bound) break;
  }
  return family;
}

void check_header(const Model& model) {
  const auto is_plain = [](const std::string& name) {
    return !name.empty() &&
           name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  };
  const std::string subject = concat("the model ", in_quotes(model.name), ": ");
  if (!is_plain(model.name) ||
      std::ranges::count(built_in_families(), model.name, &Family::name) > 0) {
    refuse(subject, "its name must be new, and of small letters, digits and _");
  }
  std::set<std::string> taken{"x", "time", "eps", "file", "equilibrium"};
  for (const std::string& field : model.fields) {
    if (!is_plain(lower_case(field)) || !taken.insert(lower_case(field)).second) {
      refuse(subject, in_quotes(field), " cannot be the name of a field");
    }
  }
  const auto moves = [](double speed) { return std::abs(speed) > 0; };
  if (model.conserved_count() < 1 ||
      (model.has_linear_flux() && std::ranges::none_of(model.transport->speeds, moves))) {
    refuse(subject, "it needs a conserved field and a speed that is not 0");
  }
  constexpr double kRounding = 1e-9;  // It is a share of the terms of an entry.
  const Matrix& to_fields = model.variables.to_fields;
  for (int i = 0; i < model.field_count(); ++i) {
    for (int j = 0; j < model.field_count(); ++j) {
      double miss = i == j ? -1 : 0;
      double terms = 0;
      for (int k = 0; k < model.variable_count(); ++k) {
        miss += to_fields[i][k] * model.variables.from_fields[k][j];
        terms += std::abs(to_fields[i][k] * model.variables.from_fields[k][j]);
      }
      if (!(std::abs(miss) <= kRounding * terms))
        refuse(subject, "to_fields must undo to_characteristic");
    }
  }
}

}  // namespace

const std::vector<Family>& families() { return registry(); }

// The signature is public.
// NOLINTNEXTLINE(performance-unnecessary-value-param)
void detail::add_model(ModelPtr model) {
  check_header(*model);
  const std::string name = model->name;
  const ModelRecipe recipe{
      .build = [model](double /*bound*/, double /*eps*/) { return model; },
      .label = name,
      .speed_bound = model->has_linear_flux() ? std::nullopt : std::optional(max_speed()),
      .is_users_own = true};
  std::erase_if(registry(), [&](const Family& family) { return family.name == name; });
  registry().push_back({name, [recipe](Options&) { return ModelRecipe(recipe); }});
}

const Preset* chosen_preset(Options& options) {
  const auto name = options.find(kPreset);
  for (const Family& family : families()) {
    for (const Preset& preset : family.presets) {
      if (preset.name == name) return &preset;
    }
  }
  return nullptr;
}

const Family* chosen_family(Options& options) {
  const auto preset = options.find(kPreset);
  const auto name = options.find(kModel);
  const auto found = std::ranges::find_if(families(), [&](const Family& family) {
    if (name) return family.name == name;
    if (preset) return std::ranges::count(family.presets, *preset, &Preset::name) > 0;
    return family.name == implied_family(options);
  });
  if (found == families().end()) return nullptr;
  options.store(kModel, found->name);
  return &*found;
}

}  // namespace aprelax
