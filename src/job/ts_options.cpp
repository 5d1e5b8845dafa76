#include <algorithm>

#include "job/request.hpp"
#include "simulation/ts_stepper.hpp"

namespace aprelax {
namespace {

// The other types are for other kinds of equation, or need callbacks that we do not give.
const Option kTsType(kSchemeSection, "-ts_type NAME", "the integrator of -scheme ts [arkimex]",
                     Choice{[] {
                       return split("arkimex rosw rk ssp euler beuler cn theta alpha bdf", ' ');
                     }});

/// The trial below runs without these, lest it print or empty a file, so we must know them.
std::vector<std::string> printing_options() {
  std::vector<std::string> names{"-dm_view",
                                 "-ts_view_solution",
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

void reject_solver_option(Options& options, const std::string& name, const std::string& advice) {
  std::vector<std::string> names = printing_options();
  names.insert(names.end(), {"-ts_arkimex_type", "-ts_adapt_type", "-ts_rtol", "-ts_atol",
                             "-snes_type", "-snes_rtol", "-ksp_type", "-pc_type"});
  options.reject_unknown(name, advice, names);
}

constexpr std::array kUnheeded{"-ts_init_time",        "-ts_time_span", "-ts_eval_times",
                               "-ts_exact_final_time", "-ts_run_steps", "-ts_save_trajectory"};
constexpr const char* kInstead =
    "; see -ts_max_time, -ts_max_steps, -output_times and -initial_file";

/// TS reads more options than its single steps heed, and each version of PETSc adds some. So only
/// those of the types, the step control and the monitors are let through.
bool steps_heed(const std::string& name) {
  if (!name.starts_with("-ts_") || serves_every_scheme(name)) return true;
  std::vector<std::string> starts = split(
      "type adapt_ rtol atol max_snes_failures max_reject max_step_rejections error_if_step_fails",
      ' ');
  for (const std::string& type : kTsType.type.names()) starts.push_back(type + "_");
  return std::ranges::any_of(starts,
                             [&](const auto& start) { return name.starts_with("-ts_" + start); });
}

/// PETSc's own text, unless it is a formula.
std::string solver_value(Options& options, const std::string& name) {
  std::string text = options.given(name)->value.value_or("");
  if (text.find_first_of("\"\n\r") != std::string::npos)
    options.reject(name, " cannot hold a quote or a line break");
  if (only_prints(name) || name.ends_with("type") || parse_number(text)) return text;
  try {
    return exact_text(Numbers{Allowed::finite}.parse(text, options.constants_in(text)));
  } catch (const Error&) {
    return text;
  }
}

/// Returns a harmless option that is read by the SNES or KSP that a monitor or view belongs to.
std::string probe_for(const std::string& name) {
  if (name.starts_with("-ts_")) return "";
  for (const std::string solver : {"ksp_", "snes_"}) {
    const std::size_t at = name.rfind(solver);
    if (at != std::string::npos) return concat(name.substr(0, at), solver, "monitor_cancel");
  }
  return name.starts_with("-pc_") || name.starts_with("-mat_") ? "-ksp_monitor_cancel" : "";
}

/// Takes a step on a few cells, and returns the options that PETSc did not ask for.
std::vector<std::string> try_ts(Setup setup, const Communicator& comm) {
  constexpr Index kFewCells = 16;
  // Every type of TS is stable on a step of this share of eps.
  constexpr double kShortStep = 1e-3;
  setup.problem.grid = {0, 1, kFewCells};
  setup.problem.boundaries = {};
  const double eps = setup.forcing.eps_range.min;
  setup.forcing = {.eps_range = {eps, eps}};
  setup.derived.clock = {.end = kShortStep * std::min(1.0, eps), .steps = 1};
  const Partition partition(comm, kFewCells, kFewCells / 2);
  std::vector<std::string> unused;
  comm.agree([&] {
    if (!partition.is_active()) return;
    const RowBuffer fields(setup.model->field_count(), kFewCells);
    // Out of equilibrium, so that the solvers have work to do.
    for (Index k = 0; k < fields.row_count(); ++k)
      std::fill_n(fields[k], kFewCells, 0.7 / static_cast<double>(k + 1));
    try {
      const auto trial = make_ts_stepper(setup, partition, {}, true);
      trial->advance(fields.rows(), 0, setup.clock().end);
      unused = trial->unused_options();
    } catch (const Error& error) {
      if (error.status() != Status::breakdown) refuse("-scheme ts: ", error.what());
      unused = make_ts_stepper(setup, partition, {}, true)->unused_options();
    }
  });
  return unused;
}

}  // namespace

void read_ts_options(Options& options, Problem& problem) {
  const bool is_ts = problem.scheme.is_petsc();
  for (const std::string& name : options.names_from("-")) {
    if (!is_solver_option(name) && name != kTsType.name) continue;
    if (!is_ts && !serves_every_scheme(name)) {
      reject_solver_option(
          options, name,
          concat(" for -scheme ", problem.scheme.name, "; PETSc's solver options need -scheme ts"));
    } else if (name == "-ts_fd_color" || name == "-snes_fd_color") {
      options.pass_over(name, ": the fully implicit types get a coloured Jacobian anyway");
    } else if (!steps_heed(name)) {
      const bool is_real = std::ranges::count(kUnheeded, name) > 0;
      if (is_real && options.given(name)->standing != Standing::shared)
        options.reject(name, " is not used", kInstead);
      reject_solver_option(options, name, concat(" for -scheme ts", kInstead));
    } else {
      problem.ts_options[name] =
          name == kTsType.name ? options.get(kTsType) : solver_value(options, name);
    }
  }
  // A tolerance means nothing to a fixed step.
  if (options.has("-ts_rtol") || options.has("-ts_atol"))
    problem.ts_options.emplace("-ts_adapt_type", "basic");
  for (const auto& [name, value] : problem.ts_options) {
    if (!only_prints(name)) options.stored[name] = value.empty() ? "" : Text::write(value);
  }
}

std::vector<std::string> check_ts_options(Options& options, const Setup& setup,
                                          const Communicator& comm) {
  const auto& given = setup.problem.ts_options;
  Setup trial = setup;
  for (const auto& [name, value] : given) {
    if (only_prints(name) && !probe_for(name).empty()) trial.problem.ts_options[probe_for(name)];
  }
  // Idle ranks took no part in the trial.
  std::string unused =
      setup.problem.scheme.is_petsc() ? concat(" ", join(try_ts(trial, comm), " "), " ") : "";
  comm.broadcast(unused);
  const auto is_unused = [&](const std::string& name) {
    return unused.find(concat(" ", name, " ")) != std::string::npos;
  };
  const auto adaptor = given.find("-ts_adapt_type");
  const bool fixed_step = adaptor == given.end() || adaptor->second == "none";

  std::vector<std::string> idle;
  for (const auto& [name, value] : given) {
    if (!options.has(name)) continue;
    const bool is_known = only_prints(name) ? std::ranges::count(printing_options(), name) > 0 ||
                                                  name.find("_monitor_") != std::string::npos
                                            : !is_unused(name);
    const bool needs_adaptor = name == "-ts_rtol" || name == "-ts_atol" ||
                               name.starts_with("-ts_adapt_dt_") || name == "-ts_adapt_safety" ||
                               name == "-ts_adapt_clip";
    if (!is_known) {
      reject_solver_option(options, name, " for this type of TS and its solvers");
    } else if (only_prints(name) && name != "-dm_view" && setup.last_step() == 0) {
      options.pass_over(name, ": no step is taken");
    } else if ((!name.starts_with("-ts_") && name != "-dm_view" && is_explicit_ts(setup.problem)) ||
               (only_prints(name) && !probe_for(name).empty() && is_unused(probe_for(name)))) {
      options.pass_over(name, ": this type of TS has no such solver");
    } else if (needs_adaptor && fixed_step) {
      options.pass_over(name, " on a fixed step; see -ts_adapt_type");
    }
    if (!options.has(name) && only_prints(name)) idle.push_back(name);
  }
  return idle;
}

}  // namespace aprelax
