#include "cli/ts_options.hpp"

#include <algorithm>

#include "cli/catalogue.hpp"
#include "simulation/ts_stepper.hpp"

namespace aprelax {
namespace {

std::string hint_for(const std::string& name) {
  std::vector<std::string> names = known_option_names();
  names.insert(names.end(),
               {"-ts_type", "-ts_arkimex_type", "-ts_monitor", "-ts_view", "-ts_adapt_type",
                "-ts_rtol", "-ts_atol", "-snes_type", "-snes_monitor", "-snes_rtol",
                "-snes_converged_reason", "-ksp_type", "-pc_type"});
  return std::ranges::count(names, name) > 0 ? "" : suggestion(name, names);
}

}  // namespace

void read_ts_options(const Options& options, Problem& problem) {
  for (const std::string& name : options.names_from("-")) {
    if (!is_solver_option(name)) continue;
    const std::string value = options.look_up(name).value_or("");
    if (!problem.scheme.is_petsc() && options.was_given(name)) {
      const std::string hint = hint_for(name);
      refuse(options.place_of(name), "unknown option ", printable(name),
             hint.empty() ? concat(" for -scheme ", problem.scheme.name,
                                   "; PETSc's solver options need -scheme ts")
                          : hint);
    }
    if (value.find_first_of("\"\n\r") != std::string::npos)
      options.reject(name, " cannot hold a quote or a line break");
    if (problem.scheme.is_petsc()) problem.ts_options[name] = value;
  }
}

void check_ts_options(const Options& options, const Setup& setup, const Communicator& comm) {
  if (!setup.problem.scheme.is_petsc()) return;
  const Communicator first = comm.first_ranks(1);
  comm.on_root([&] {
    Setup small = setup;
    small.problem.grid.cells = 8;
    std::vector<std::string> unused;
    try {
      unused = TsStepper(small, Partition(first, 8, 8), {}, false).unused_options();
    } catch (const Error& error) {
      refuse("-scheme ts: ", error.what());
    }
    for (const std::string& name : unused) {
      // PETSc asks for these only in the middle of a solve.
      const bool is_late = (only_prints(name) && name.find("monitor") == std::string::npos) ||
                           !(name.starts_with("-ts_") || name.starts_with("-snes_") ||
                             name.starts_with("-ksp_") || name.starts_with("-pc_"));
      if (is_late || !options.was_given(name) || !setup.problem.ts_options.contains(name)) continue;
      const std::string hint = hint_for(name);
      refuse(options.place_of(name), "unknown option ", printable(name),
             hint.empty() ? " for this type of TS and its solvers" : hint);
    }
  });
}

}  // namespace aprelax
