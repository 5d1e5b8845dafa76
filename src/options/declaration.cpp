#include "options/declaration.hpp"

#include <algorithm>
#include <array>

namespace aprelax {
namespace {

constexpr std::array kLatePetscOptions{"-citations",    "-error_output_none", "-get_total_flops",
                                       "-log_view",     "-malloc_dump",       "-malloc_view",
                                       "-memory_view",  "-mpidump",           "-objects_dump",
                                       "-options_left", "-options_view",      "-sf_type",
                                       "-sf_view",      "-vecscatter_view",   "-ghost_dm_view"};

std::vector<const Declaration*>& table() {
  static std::vector<const Declaration*> all;
  return all;
}

}  // namespace

std::string Declaration::stem() const {
  return name.substr(0, name.find_last_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") + 1);
}

void add_declaration(const Declaration& declaration) {
  const auto place = [](const Declaration* each) {
    return std::pair(each->section.position, each->section.family);
  };
  table().insert(std::ranges::upper_bound(table(), place(&declaration), {}, place), &declaration);
}

const std::vector<const Declaration*>& declarations() { return table(); }

const Declaration* find_option(std::string_view name) {
  const Declaration* pattern = nullptr;
  for (const Declaration* option : declarations()) {
    if (option->name == name || (option->other_name == name && !name.empty())) return option;
    if (option->name.back() >= 'A' && option->name.back() <= 'Z' &&
        name.starts_with(option->stem()))
      pattern = option;
  }
  return pattern;
}

bool is_late_petsc_option(std::string_view name) {
  return std::ranges::find(kLatePetscOptions, name) != kLatePetscOptions.end();
}

bool is_solver_option(std::string_view name) {
  return find_option(name) == nullptr &&
         std::ranges::any_of(std::array{"-ts_", "-snes_", "-ksp_", "-pc_", "-sub_", "-npc_", "-mg_",
                                        "-mat_", "-dm_view"},
                             [&](const char* prefix) { return name.starts_with(prefix); });
}

std::vector<std::string> known_option_names() {
  std::vector<std::string> names = names_of(declarations(), &Declaration::name);
  names.insert(names.end(), {"-dm_view", "-ts_monitor", "-ts_view"});
  names.insert(names.end(), kLatePetscOptions.begin(), kLatePetscOptions.end());
  return names;
}

}  // namespace aprelax
