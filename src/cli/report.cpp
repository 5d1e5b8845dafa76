#include "cli/report.hpp"

#include <petscsys.h>
#include <algorithm>
#include <cmath>

#include "families/family.hpp"
#include "formula/machine_code.hpp"
#include "io/output_file.hpp"
#include "setup/exact_solutions.hpp"
#include "simulation/ts_stepper.hpp"
#include "simulation/wall_loads.hpp"
#include "support/instruction_set.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

std::string constant(const std::string& name, const Chosen& chosen) {
  return concat(name, " = ", chosen.value,
                chosen.origin == Origin::pilot  ? " (from a pilot run)"
                : chosen.origin == Origin::data ? " (from the data)"
                                                : "");
}

/// Returns " of u, v", unless all fields have one.
std::string exact_fields(const Setup& setup) {
  std::vector<std::string> names;
  for (int k = 0; k < setup.model->field_count(); ++k) {
    if (has_exact_field(setup.problem, k)) names.push_back(setup.model->fields[k]);
  }
  return names == setup.model->fields ? "" : " of " + join(names, ", ");
}

/// Tells what the family found, and what acts from outside.
std::string describe_equations(const Setup& setup) {
  std::string text;
  for (const std::string& finding : setup.derived.findings) {
    const std::size_t space = finding.find(' ');
    text += line(finding.substr(0, space), printable(finding.substr(space + 1)));
  }
  const ForcingFormulas& forcing = setup.problem.forcing;
  if (const auto& profile = forcing.eps_profile; profile && setup.forcing.local_eps) {
    text += line("eps(x)", profile->label, ", from ", setup.forcing.eps_range.min, " to ",
                 setup.forcing.eps_range.max);
  }
  const auto add = [&](const std::string& label, const char* lead, const FieldFormulas& formulas,
                       const Model& of) {
    std::vector<std::string> parts;
    for (std::size_t k = 0; k < formulas.size(); ++k) {
      if (const auto& formula = formulas[k])
        parts.push_back(concat(of.fields[k], ": ", formula->label));
    }
    if (!parts.empty()) text += line(label, lead, printable(join(parts, ", ")));
  };
  const Model& outside = setup.problem.model.for_inflow(*setup.model);
  add("source", "", forcing.sources, *setup.model);
  if (setup.derived.solves_source)
    text += line("rate", "of the source is not limited: it is solved implicitly");
  if (setup.explicit_rate() > 0)
    text += line("rate", rounded_text(setup.derived.source_rate, 3),
                 " of the source, which the step follows");
  add("inflow", "left, ", forcing.inflow[0], outside);
  add("inflow", "right, ", forcing.inflow[1], outside);
  add("flux", "left, ", forcing.fluxes[0], *setup.model);
  add("flux", "right, ", forcing.fluxes[1], *setup.model);
  return text;
}

std::string describe_relaxing(const Setup& setup) {
  const SchemeKind& scheme = setup.problem.scheme;
  if (setup.step_control(0).plan().order() < scheme.order)
    return ", of order 2 in time, as the relaxation oscillates within a few steps";
  if (!scheme.uses_beta || !setup.model->has_relaxation()) return "";
  if (setup.uses_beta()) return ", " + constant("beta", setup.derived.beta);
  return ", relaxing implicitly (backward Euler) with no beta";
}

std::string wall_lines(const Setup& setup, const std::vector<double>& loads) {
  const std::vector<std::string> names = wall_load_names(setup);
  std::map<std::string, std::string> by_end;
  for (std::size_t n = 0; n < loads.size(); ++n) {
    if (std::isnan(loads[n])) continue;
    const std::vector<std::string> words = split(names[n], '/');
    by_end[words[0]] += concat(", ", words[1], " ", rounded_text(loads[n], 9));
  }
  std::string text;
  for (const auto& [end, values] : by_end) text += line("wall", end, values);
  return text;
}

std::string introduction() {
  return "aprelax solves 1D hyperbolic systems with stiff relaxation, with a time step\n"
         "that does not depend on the relaxation time eps.\n\n" +
         join(names_of(families(), &Family::examples), "");
}

std::string entry(const std::string& name, const std::string& help) {
  return concat("  ", trimmed(align_left(name + " ", 30) + help), "\n");
}

}  // namespace

std::string describe_problem(const Setup& setup, const std::string& eps) {
  const Problem& problem = setup.problem;
  const auto [left, right] = problem.boundaries;
  return concat(
      "aprelax ", APRELAX_VERSION, "\n",
      line("model", problem.model.label, setup.model->has_relaxation() ? ", eps = " + eps : "",
           setup.bound() != nullptr
               ? ", " + constant(setup.bound()->symbol, setup.derived.speed_bound)
               : ""),
      describe_equations(setup), line("data", problem.initial.label),
      line("domain", "(", problem.grid.left, ", ", problem.grid.right, "), ", name_of(left),
           left == right ? "" : concat(" | ", name_of(right)), ", up to t = ", problem.final_time,
           problem.steady_tolerance ? " or a steady state" : ""),
      line("scheme", problem.scheme.name,
           problem.scheme.is_petsc() ? ", TS type " + ts_method(problem) : "",
           describe_relaxing(setup), ", CFL number ", rounded_text(setup.courant_number(), 4)));
}

std::string describe_resources(const Resources& resources) {
  const int idle = resources.ranks - resources.active_ranks;
  return line(
      "machine", counted(resources.ranks, "rank"), idle > 0 ? concat(" (", idle, " idle)") : "",
      ", ", current_instruction_set(), ", ", describe_formula_engine(), ", ",
      resources.block_steps > 0 ? counted(resources.block_steps, "step") + " per exchange, " : "",
      bytes_text(resources.bytes_per_rank), " of cells per rank");
}

std::string speed_line(double updates, double seconds) {
  if (updates == 0) return "";
  return line("speed", rounded_text(updates / seconds, 3), " cell updates per second over ",
              duration_text(seconds), " of stepping");
}

std::string drift_line(const Setup& setup, const std::vector<double>& changes) {
  constexpr std::size_t kMostShown = 8;
  if (changes.empty()) return "";
  const std::vector<std::string> names = setup.model->conserved_names();
  const auto largest = static_cast<std::size_t>(
      std::ranges::max_element(changes, {}, [](double x) { return std::abs(x); }) -
      changes.begin());
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < changes.size(); ++k) {
    if (changes.size() > kMostShown && k != largest) continue;
    const bool is_sum = names[k].find(' ') != std::string::npos;
    parts.push_back(concat("total ", is_sum ? "(" + names[k] + ")" : names[k], " ",
                           rounded_text(changes[k], 3)));
  }
  std::vector<std::string> causes;
  if (!setup.problem.boundaries.periodic()) causes.emplace_back("the flux through the ends");
  if (setup.forcing.source || setup.model->has_products()) causes.emplace_back("the source");
  return line("drift", join(parts, ", "),
              changes.size() > kMostShown ? concat(", the largest of ", changes.size()) : "",
              causes.empty() ? "" : concat(" (with ", join(causes, " and "), ")"));
}

std::string bounds_line(const Setup& setup, const NeededBounds& needed) {
  const auto option = [](const std::string& name, const std::optional<double>& value) {
    return value ? concat(" ", name, " ", rounded_text(*value, 3)) : "";
  };
  std::string grid = setup.model->outputs.shortfall(needed.grid);
  if (!grid.empty()) grid = line("bounds", grid);
  if (!needed.beta && !needed.speed_bound) return grid;
  if (std::isinf(needed.beta.value_or(0) + needed.speed_bound.value_or(0))) {
    return line("bounds",
                "exceeded without limit: R is singular on this solution, or dR/dv not positive");
  }
  return grid +
         line("bounds", "exceeded; the states seen call for", option("-beta", needed.beta),
              needed.speed_bound ? option(setup.bound()->option->name, needed.speed_bound) : "");
}

std::string describe_run(const Setup& setup, const Resources& resources) {
  const bool cut_short =
      setup.last_step() < (setup.follows_solution() ? kMostSteps : setup.clock().steps);
  return concat(
      describe_problem(setup, to_text(setup.eps())),
      line("mesh", counted(setup.grid().cells, "cell"), " of dx = ", setup.grid().dx(), ", ",
           setup.follows_solution() ? "about " : "", counted(setup.clock().steps, "step"),
           setup.follows_solution() ? ", which follow the fastest wave"
                                    : concat(" of dt = ", setup.clock().dt()),
           cut_short ? concat(", stopping after step ", setup.last_step()) : ""),
      describe_resources(resources));
}

std::string describe_derived(const Job& job) {
  std::string text;
  for (const std::vector<Setup>& levels : job.plan) {
    text += concat("derived for eps = ", levels.front().eps(), " on ",
                   counted(levels.front().grid().cells, "cell"), ":\n");
    for (const std::string& each : split(trimmed(levels.front().derived.text()), '\n'))
      text += concat("  ", each, "\n");
  }
  return text;
}

std::string describe_sources(const Job& job) {
  std::vector<std::string> sources = job.sources;
  if (sources == std::vector<std::string>{""}) return "";
  std::ranges::replace(sources, std::string(), std::string("the command line"));
  return line("options", "from ", join(sources, ", "));
}

std::string describe_checkpoint(const Job& job) {
  std::string text = job.checkpoint ? printable(job.checkpoint->path) : "";
  if (const SavedCheckpoint* saved = job.checkpointer.saved()) {
    text += concat(", resuming at step ", saved->notes.count("step"),
                   job.request.study ? " after " + counted(saved->notes.count("rows"), "row") : "");
  }
  return line("restart", text);
}

std::string summarise_run(const Setup& setup, const RunFiles& files, const RunSummary& summary,
                          double seconds) {
  std::vector<double> changes;
  for (std::size_t k = 0; k < summary.final_totals.size(); ++k) {
    changes.push_back(summary.final_totals[k] - summary.initial_totals[k]);
  }
  std::string text = concat(summary.is_steady                         ? "steady"
                            : summary.time < setup.problem.final_time ? "stopped by -ts_max_steps"
                                                                      : "done",
                            " at t = ", summary.time, " after ", counted(summary.steps, "step"),
                            " in ", duration_text(seconds), "\n", drift_line(setup, changes),
                            speed_line(summary.cell_updates, summary.stepping_seconds),
                            bounds_line(setup, summary.needed));
  text += wall_lines(setup, summary.wall_loads);
  if (const auto& errors = summary.true_errors) {
    text += line("error", "L1 ", scientific_text((*errors)[0], 3), ", L2 ",
                 scientific_text((*errors)[1], 3), ", max ", scientific_text((*errors)[2], 3),
                 " against the exact solution", exact_fields(setup));
  }
  std::vector<std::string> written;
  if (files.output) {
    written.push_back(
        concat(printable(files.output->path), " (", counted(summary.snapshots, "snapshot"), ")"));
  }
  if (files.diagnostics) written.push_back(printable(files.diagnostics->path));
  return text + line("wrote", written.empty() ? "nothing; -output FILE.h5 keeps the solution"
                                              : join(written, ", "));
}

std::string usage_text() { return concat(introduction(), "\naprelax -help lists all options.\n"); }

std::string help_text() {
  std::string text = introduction();
  std::string_view title;
  for (const Declaration* option : declarations()) {
    if (std::exchange(title, option->section.title) != option->section.title)
      text += concat("\n", title, "\n");
    text += entry(concat(option->name, " ", option->placeholder),
                  concat(option->help.empty() && option->choices ? join(option->choices(), ", ")
                                                                 : option->help,
                         option->other_name.empty() ? "" : "; also " + option->other_name,
                         option->fallback.empty() ? "" : concat(" [", option->fallback, "]")));
  }
  text += "\nPresets\n";
  for (const Family& family : families()) {
    for (const Preset& each : family.presets) text += entry(each.name, each.summary);
  }
  return text + R"(
Any number may be a constant formula, such as 2*pi or 1/3.
PETSc's options work too, such as -log_view, -dm_view, -ts_monitor and -ts_view,
and with -scheme ts, -ts_arkimex_type, -ts_rtol, -snes_* and the rest.
Exit status: 0 done, 2 bad input, 3 the solution broke down, 4 a file could not be written,
75 stopped and resumable.
)";
}

std::string version_text() {
  return concat("aprelax ", APRELAX_VERSION, "\nPETSc ", PETSC_VERSION_MAJOR, ".",
                PETSC_VERSION_MINOR, ".", PETSC_VERSION_SUBMINOR, " with ", 8 * sizeof(PetscInt),
                "-bit indices, parallel HDF5 ", hdf5_version(),
                "\ninstruction sets: ", join(instruction_sets(), ", "), "\n");
}

}  // namespace aprelax
