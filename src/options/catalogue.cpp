#include "options/catalogue.hpp"

#include <algorithm>
#include <array>

#include "problem/known_models.hpp"
#include "schemes/scheme.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

constexpr std::array kLatePetscOptions{
    "-citations",    "-dm_view",     "-error_output_none", "-get_total_flops", "-log_all",
    "-log_summary",  "-log_sync",    "-log_view",          "-log_view_memory", "-malloc_dump",
    "-malloc_view",  "-memory_view", "-mpidump",           "-objects_dump",    "-options_left",
    "-options_view", "-sf_type",     "-sf_view",           "-vecscatter_view", "-ghost_dm_view"};

std::string scheme_names() {
  std::vector<std::string> names;
  for (const SchemeKind& kind : scheme_kinds()) names.emplace_back(kind.name);
  return join(names, ", ");
}

std::string model_names() {
  std::vector<std::string> names;
  for (const KnownModel& model : known_models()) {
    if (names.empty() || names.back() != model.name) names.push_back(model.name);
  }
  return join(names, ", ");
}

std::vector<OptionGroup> make_groups() {
  using enum ValueKind;
  return {
      {"Problem",
       {{"-problem", word, "NAME", "a preset (below); any option overrides it"},
        {"-model", word, "NAME", model_names()},
        {"-eps", word, "E", "relaxation time, from 0 to inf [1e-2]"},
        {"-jinxin_source", word, "NAME", "classic, nonlinear or singular [nonlinear]"},
        {"-jinxin_equilibrium", formula, "\"A(u)\"", "your own equilibrium [u^2]"},
        {"-jinxin_relaxation", formula, "\"R(u,v)\"", "your own source [v - A]"},
        {"-constant_NAME", word, "VALUE", "a named constant for formulas"},
        {"-jinxin_a", word, "A", "the constant a, not its root [from the data]"},
        {"-domain", list, "XL,XR", "[0,1]"},
        {"-bc", word, "KIND", "periodic, outflow, wall or fixed [periodic]"},
        {"-bc_left", word, "KIND", "the same for one end"},
        {"-bc_right", word, "KIND", ""},
        {"-ts_max_time", word, "T", "final time [1]"}}},
      {"Initial data",
       {{"-riemann_left", list, "a,b[,c]", "the fields for x <= X: u,v or rho,m,z"},
        {"-riemann_right", list, "a,b[,c]", "the fields for x > X"},
        {"-riemann_x", word, "X", "[the domain's middle]"},
        {"-initial_FIELD", formula, "\"f(x)\"",
         "as -initial_rho; a relaxed field left out is at A"},
        {"-initial_file", word, "FILE", "a table of cell values, or an output file to continue"}}},
      {"Discretisation",
       {{"-scheme", word, "NAME", scheme_names() + " [ap1]"},
        {"-da_grid_x", word, "N", "cells, as 1000, 1e6 or 2^20; a study's coarsest mesh [100]"},
        {"-beta", word, "B", "penalty, a bound on dR/dv [from the data]"},
        {"-cfl", word, "C", "[0.9 for ap1; each scheme has its own]"},
        {"-ts_dt", word, "DT", "a further upper bound on the step"},
        {"-ts_max_steps", word, "K", "stop once step K is done"}}},
      {"Results",
       {{"-output", word, "FILE.h5", "the initial and final states"},
        {"-output_times", list, "T1,T2,..", "more snapshots, at exactly these times"},
        {"-output_interval", word, "DT", "more snapshots, at the multiples of DT"},
        {"-diagnostics", word, "FILE.csv", "time series: totals, extrema, variation, deviation"},
        {"-diagnostics_interval", word, "DT", "[T/200]"},
        {"-overwrite", flag, "", "allow replacing existing result files"}}},
      {"Refinement study",
       {{"-study_levels", word, "L", "solve on L meshes, each twice as fine as the last"},
        {"-study_eps", list, "E1,E2,..", "repeat for each of these [-eps]"},
        {"-study_output", word, "FILE.csv", "the table of errors and orders"}}},
      {"Checkpoints",
       {{"-checkpoint", word, "FILE.h5",
         "written at intervals, on SIGTERM, SIGINT or SIGUSR1, and at the end"},
        {"-checkpoint_interval", word, "SECONDS", "[600]"},
        {"-resume", flag, "", "go on from the checkpoint if it exists, else start"},
        {"-wall_time", word, "HH:MM:SS",
         "checkpoint and stop before this time has passed; or SECONDS"}}},
      {"Running",
       {{"-options_file", word, "FILE", "read options from a file"},
        {"-options_file_yaml", word, "FILE", "the same in YAML"},
        {"-dry_run", flag, "", "check everything, print the set-up and stop"},
        {"-block_steps", word, "K", "most steps per ghost exchange; changes no result [tuned]"},
        {"-simd", word, "NAME", "instruction set; -version lists them [the fastest]"},
        {"-version", flag, "", ""},
        {"-help", flag, "[petsc]", "this page, or PETSc's own options"}}},
  };
}

}  // namespace

const std::vector<OptionGroup>& option_groups() {
  static const std::vector<OptionGroup> groups = make_groups();
  return groups;
}

const OptionInfo* find_option(std::string_view name) {
  const OptionInfo* family = nullptr;
  for (const OptionGroup& group : option_groups()) {
    for (const OptionInfo& option : group.options) {
      if (option.name == name) return &option;
      const std::size_t stem = option.name.find_last_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") + 1;
      if (stem < option.name.size() && name.starts_with(option.name.substr(0, stem))) {
        family = &option;
      }
    }
  }
  return family;
}

bool is_late_petsc_option(std::string_view name) {
  return std::ranges::find(kLatePetscOptions, name) != kLatePetscOptions.end();
}

bool is_solver_option(std::string_view name) {
  return find_option(name) == nullptr &&
         std::ranges::any_of(
             std::array{"-ts_", "-snes_", "-ksp_", "-pc_", "-sub_", "-npc_", "-mg_", "-mat_"},
             [&](const char* prefix) { return name.starts_with(prefix); });
}

std::vector<std::string> known_option_names() {
  std::vector<std::string> names;
  for (const OptionGroup& group : option_groups()) {
    for (const OptionInfo& option : group.options) names.push_back(option.name);
  }
  names.insert(names.end(), kLatePetscOptions.begin(), kLatePetscOptions.end());
  return names;
}

}  // namespace aprelax
