#include "job/ts_options.hpp"

#include <algorithm>

#include "solver/ts_stepper.hpp"

namespace aprelax {
namespace {

// The other types are for other kinds of equation, or need callbacks that we do not give.
const Option kTsType(kSchemeSection, "-ts_type NAME", "the integrator of -scheme ts [arkimex]",
                     Choice{[] {
                       return split("arkimex rosw rk ssp euler beuler cn theta alpha bdf", ' ');
                     }});

/// The trial below runs without these, lest it print or empty a file, so we must know them.
std::vector<std::string> printing_options() {
  std::vector<std::string> names{"-ts_view_solution",
                                 "-ts_adapt_monitor",
                                 "-snes_linesearch_monitor",
                                 "-snes_converged_reason",
                                 "-ksp_converged_reason",
                                 "-snes_test_jacobian",
                                 "-snes_test_jacobian_view",
                                 "-snes_view_solution",
                                 "-ksp_view_mat",
                                 "-ksp_view_pmat",
                                 "-ksp_view_rhs",
                                 "-ksp_view_solution",
                                 "-pc_view",
                                 "-mat_view"};
  for (const char* solver : {"-ts", "-snes", "-ksp"}) {
    names.insert(names.end(), {concat(solver, "_view"), concat(solver, "_monitor")});
  }
  return names;
}

/// With the nearest name if there is one, and else with `otherwise`.
[[noreturn]] void refuse_solver_option(const Options& options, const std::string& name,
                                       const std::string& otherwise) {
  std::vector<std::string> names = known_option_names();
  std::ranges::copy(printing_options(), std::back_inserter(names));
  names.insert(names.end(), {"-ts_type", "-ts_arkimex_type", "-ts_adapt_type", "-ts_rtol",
                             "-ts_atol", "-snes_type", "-snes_rtol", "-ksp_type", "-pc_type"});
  const std::string hint = std::ranges::count(names, name) > 0 ? "" : suggestion(name, names);
  refuse(options.place_of(name), "unknown option ", printable(name),
         hint.empty() ? otherwise : hint);
}

/// Takes a step on a few cells, and returns the options that PETSc did not ask for.
std::vector<std::string> try_ts(Setup setup, const Communicator& comm) {
  constexpr Index kFewCells = 16;
  setup.problem.grid = {0, 1, kFewCells};
  setup.clock = {.end = 1e-3 * std::min(1.0, setup.eps()), .steps = 1};
  const Partition partition(comm, kFewCells, kFewCells / 2);
  std::vector<std::string> unused;
  comm.agree([&] {
    if (!partition.is_active()) return;
    const RowBuffer fields(setup.model->field_count(), kFewCells);
    // Out of equilibrium, so that the solvers have work to do.
    for (Index k = 0; k < fields.row_count(); ++k)
      std::fill_n(fields[k], kFewCells, 0.7 / static_cast<double>(k + 1));
    try {
      TsStepper trial(setup, partition, {}, true);
      trial.advance(fields.rows(), 0, setup.clock.end);
      unused = trial.unused_options();
    } catch (const Error& error) {
      if (error.status() != Status::breakdown) refuse("-scheme ts: ", error.what());
      unused = TsStepper(setup, partition, {}, true).unused_options();
    }
  });
  return unused;
}

}  // namespace

void read_ts_options(Options& options, Problem& problem) {
  for (const std::string& name : options.names_from("-")) {
    if (!is_solver_option(name) && name != kTsType.name) continue;
    options.set_aside(name);
    const std::string value = options.given(name)->value.value_or("");
    if (!problem.scheme.is_petsc()) {
      if (options.given(name)->standing == Standing::shared) continue;
      refuse_solver_option(
          options, name,
          concat(" for -scheme ", problem.scheme.name, "; PETSc's solver options need -scheme ts"));
    }
    if (value.find_first_of("\"\n\r") != std::string::npos)
      options.reject(name, " cannot hold a quote or a line break");
    if (name == "-ts_init_time" || name == "-ts_time_span" || name == "-ts_exact_final_time") {
      options.reject(name, " is not used; see -ts_max_time, -output_times and -initial_file");
    }
    problem.ts_options[name] = value;
  }
  if (!problem.scheme.is_petsc()) return;
  if (const auto type = options.find(kTsType)) problem.ts_options[kTsType.name] = *type;
  // A tolerance means nothing to a fixed step.
  if (options.has("-ts_rtol") || options.has("-ts_atol"))
    problem.ts_options.emplace("-ts_adapt_type", "basic");
  for (const auto& [name, value] : problem.ts_options) {
    if (!only_prints(name)) options.stored[name] = value.empty() ? "" : Text::write(value);
  }
}

void check_ts_options(const Options& options, const Setup& setup, const Communicator& comm) {
  if (!setup.problem.scheme.is_petsc()) return;
  const std::vector<std::string> unused = try_ts(setup, comm);
  comm.on_root([&] {
    for (const auto& [name, value] : setup.problem.ts_options) {
      const bool known = only_prints(name) ? std::ranges::count(printing_options(), name) > 0 ||
                                                 name.find("_monitor_") != std::string::npos
                                           : std::ranges::count(unused, name) == 0;
      if (known || !options.has(name) || options.given(name)->standing == Standing::shared)
        continue;
      refuse_solver_option(options, name, " for this type of TS and its solvers");
    }
  });
}

}  // namespace aprelax
