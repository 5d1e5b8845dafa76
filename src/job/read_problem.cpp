#include <algorithm>
#include <cmath>

#include "families/family.hpp"
#include "job/request.hpp"
#include "problem/field_functions.hpp"
#include "problem/forcing_formulas.hpp"

namespace aprelax {
namespace {

const Option kDomain(kProblemSection, "-domain XL,XR", "the two ends", Numbers{Allowed::finite},
                     {.role = Role::setting, .fallback = "0,1"});
const Option kBothEnds(kProblemSection, "-bc KIND", "", Choice{boundary_names},
                       {.role = Role::setting,
                        .fallback = "periodic",
                        .replaced_by = {"-problem"}});
const OptionTraits kOneEnd{.role = Role::setting, .replaced_by = {"-problem", "-bc"}};
const Option kLeftEnd(kProblemSection, "-bc_left KIND", "the same for the left end",
                      Choice{boundary_names}, kOneEnd);
const Option kRightEnd(kProblemSection, "-bc_right KIND", "and for the right",
                       Choice{boundary_names}, kOneEnd);
const Option kFinalTime(kProblemSection, "-ts_max_time T", "final time",
                        Number{Allowed::not_negative},
                        {.fallback = "1", .may_extend = true, .other_name = "-ts_final_time"});

const Option kScheme(kSchemeSection, "-scheme NAME", "",
                     Choice{[] { return names_of(scheme_kinds(), &SchemeKind::name); }},
                     {.role = Role::method, .fallback = "ap1", .replaced_by = {"-model"}});
const Option kCells(kSchemeSection, "-da_grid_x N",
                    "cells, as 1000, 1e6 or 2^20; a study's coarsest mesh", Count{1, kMostCells},
                    {.fallback = "100", .replaced_by = {"-da_refine"}});
const Option kRefine(kSchemeSection, "-da_refine K", "2^K times those cells",
                     Count{0, kMostLevels});
const Option kBeta(kSchemeSection, "-beta B", "penalty, a bound on dR/dv [from the data]",
                   Number{Allowed::positive}, {.role = Role::bound});
const Option kCfl(kSchemeSection, "-cfl C", "[0.9 for ap1; each scheme has its own]",
                  Number{Allowed::positive},
                  {.role = Role::method, .replaced_by = {"-scheme", "-model"}});
const Option kLargestStep(kSchemeSection, "-ts_dt DT", "a further upper bound on the step",
                          Number{Allowed::positive}, {.other_name = "-ts_time_step"});
const Option kMaxSteps(kSchemeSection, "-ts_max_steps K", "stop once step K is done",
                       Count{0, kMostSteps}, {.role = Role::stop});
const Option kSteady(kSchemeSection, "-steady_tolerance R",
                     "stop once a wave's crossing would change no field by more than this share",
                     Number{Allowed::positive}, {.may_extend = true});
const Option kBlockSteps(kRunningSection, "-block_steps K",
                         "most steps per ghost exchange; changes no result [tuned]",
                         Count{1, kMostSteps}, {.role = Role::running});

Grid read_grid(Options& options) {
  const std::vector<double> ends = options.get(kDomain);
  if (ends.size() != 2 || !(ends[0] < ends[1]) || std::isinf(ends[1] - ends[0])) {
    options.reject(kDomain.name, " must be two numbers XL,XR with XL < XR, not ", exact_text(ends));
  }
  return {ends[0], ends[1], options.get(kCells)};
}

/// What is stored is the number of cells that results.
void refine_grid(Options& options, Grid& grid) {
  const Index levels = options.get(kRefine);
  options.stored.erase(kRefine.name);
  if (grid.cells > kMostCells >> levels)
    options.reject(kRefine.name, ": ", grid.cells, " x 2^", levels,
                   " cells are more than the limit of ", kMostCells);
  grid.cells <<= levels;
}

/// The command line wins over a file, and that over what is inherited.
int precedence(const Options& options, const std::string& name) {
  const GivenOption* option = options.given(name);
  if (option == nullptr) return 0;
  return option->standing == Standing::inherited ? 1 : options.on_command_line(name) ? 3 : 2;
}

/// The kind of one end. Its inflow options, or the model's option for a wall there, imply one
/// unless they are overridden.
std::string read_end(Options& options, const Option<Choice>& option, int end,
                     const Declaration* wall) {
  const Option<Formula>& inflow = *kInflowOptions.at(end);
  const std::string both = options.get(kBothEnds);
  const auto own = options.find(option);
  options.stored.erase(option.name);
  // -bc on the command line replaces both ends of an options file.
  const bool replaced =
      options.on_command_line(kBothEnds.name) && !options.on_command_line(option.name);
  const std::string chosen = own && !replaced ? *own : both;
  std::string chooser = own && !replaced ? option.name : kBothEnds.name;
  std::string kind = chosen;

  std::vector<std::pair<std::string, std::string>> implying;
  for (const std::string& name : options.members(inflow)) implying.emplace_back(name, "inflow");
  for (const std::string& name : options.members(*kEndFluxOptions.at(end)))
    implying.emplace_back(name, "inflow");
  if (kind == "inflow" && implying.empty())
    options.reject(chooser, " inflow needs ", inflow.name, " ", inflow.placeholder);
  if (wall != nullptr && options.has(wall->name)) implying.emplace_back(wall->name, "wall");
  const auto lead_of = [&](const std::string& name) {
    return precedence(options, name) - precedence(options, chooser);
  };
  for (const auto& [name, implied] : implying) {
    if (kind == implied) continue;
    const int lead = lead_of(name);
    if (lead > 0 || (lead == 0 && chooser == kBothEnds.name && kind != "periodic")) {
      chooser = name;
      kind = implied;
    } else if (lead == 0) {
      options.reject(name, " contradicts ", chooser, kind == chosen ? " " + kind : "");
    }
  }
  for (const auto& [name, implied] : implying) {
    // A plain wall on the command line replaces the special one of a file.
    if (kind == implied && (kind != "wall" || lead_of(name) >= 0)) continue;
    options.withdraw(name, concat(" with ", chooser, kind == chosen ? " " + kind : ""));
  }
  return kind;
}

Boundaries read_boundaries(Options& options, const ModelRecipe& model) {
  std::string left = read_end(options, kLeftEnd, 0, model.wall_options[0]);
  std::string right = read_end(options, kRightEnd, 1, model.wall_options[1]);
  if (left == "inflow" && right == "periodic" && !options.has(kRightEnd.name)) right = "outflow";
  if (right == "inflow" && left == "periodic" && !options.has(kLeftEnd.name)) left = "outflow";
  if ((left == "periodic") != (right == "periodic")) {
    refuse("-bc_left is ", left, " and -bc_right is ", right,
           ", but periodic needs both ends; set the other end too");
  }
  options.stored.erase(kBothEnds.name);
  options.store(left == right ? kBothEnds : kLeftEnd, left);
  options.store(left == right ? kBothEnds : kRightEnd, right);
  const std::vector<std::string> names = boundary_names();
  return {static_cast<Boundary>(std::ranges::find(names, left) - names.begin()),
          static_cast<Boundary>(std::ranges::find(names, right) - names.begin())};
}

/// A constant's letter case is ignored, unless the job has names of its own or the time t.
bool keeps_letter_case(const Options& options) {
  return std::ranges::any_of(
      std::array{"-fields", "-define_", "-source_", "-inflow_", "-exact_", "-eps_profile",
                 "-table_", "-boundary_flux_"},
      [&](const char* prefix) { return !options.names_from(prefix).empty(); });
}

/// All other formulas must have been read.
void read_definitions(Options& options, const Model& model, Problem& problem) {
  for (const FormulaText& definition : options.definitions()) {
    if (is_derived_quantity(definition, model)) {
      problem.definitions.push_back(definition);
    } else if (!options.mentions(definition.text) &&
               precedence(options, "-define_" + definition.text) > 1) {
      options.warnings.push_back(definition.subject + " has no effect: no formula uses it");
    }
  }
  for (const auto& [name, table] : problem.tables) {
    if (!options.mentions(name) && precedence(options, kTable.stem() + name) > 1)
      options.warnings.push_back(concat(kTable.stem(), name, " has no effect: no formula uses it"));
  }
  if (!model.has_relaxation() && options.on_command_line(kEps.name) && !options.mentions("eps"))
    options.warnings.emplace_back("-eps has no effect: no field relaxes");
}

void read_stepping(Options& options, Problem& problem) {
  problem.final_time = options.get(kFinalTime);
  if (problem.start_time > 0 && problem.final_time <= problem.start_time) {
    refuse("-initial_file ends at t = ", problem.start_time, "; give a later -ts_max_time than ",
           problem.final_time);
  }
  problem.cfl = options.find(kCfl);
  if (problem.cfl > problem.scheme.largest_cfl) {
    options.reject(kCfl.name, ": ", problem.scheme.name, " is unstable above ",
                   problem.scheme.largest_cfl);
  }
  problem.largest_dt = options.find(kLargestStep);
  problem.max_steps = options.find(kMaxSteps);
  problem.steady_tolerance = options.find(kSteady);
  problem.block_steps = options.find(kBlockSteps);

  const std::string reason = concat(" with -scheme ", problem.scheme.name);
  if (problem.block_steps && problem.scheme.is_petsc()) options.pass_over(kBlockSteps.name, reason);
  // The stored options of any run have both -beta and -scheme.
  const GivenOption* beta = options.given(kBeta.name);
  const GivenOption* scheme = options.given(kScheme.name);
  if (!problem.scheme.uses_beta && beta != nullptr && beta->standing != Standing::inherited &&
      (beta->source.empty() || scheme == nullptr || beta->source != scheme->source))
    options.pass_over(kBeta.name, reason);
}

}  // namespace

Problem read_problem(Options& options, const Communicator& comm) {
  const Preset* preset = chosen_preset(options);
  const Family* family = chosen_family(options);
  if (family == nullptr && options.has(kInitialFile.name))
    options.reject(kInitialFile.name, ": the file is missing, or is a table, which needs a -model");
  if (family == nullptr)
    refuse("nothing to solve: give -problem NAME, or -model NAME and initial data; see -help");
  const auto add_to_preset = [&](const std::string& text) {
    options.add_defaults(parse_stored_options(text, ""), Standing::preset);
  };
  if (preset != nullptr) add_to_preset(preset->defaults);

  Problem problem;
  const bool keeps_case = keeps_letter_case(options) || !family->own_names.empty();
  if (keeps_case) options.declare_own_names();
  if (keeps_case) options.declare_names(family->own_names);
  read_tables(options, comm);
  problem.tables = options.tables;
  problem.scheme = *std::ranges::find(scheme_kinds(), options.get(kScheme), &SchemeKind::name);
  problem.eps = options.get(kEps);
  const bool is_limit = problem.scheme.stiffness == Stiffness::ignored && family->read_limit;
  problem.model = (is_limit ? family->read_limit : family->read_model)(options);
  const ModelPtr model = problem.model.build(1, problem.eps);
  if (keeps_case) options.declare_names(model->fields);
  options.reserve_names(model->fields, "the name of a field");
  // A bad constant is refused even if no formula uses it.
  options.constants();
  problem.grid = read_grid(options);
  problem.boundaries = read_boundaries(options, problem.model);
  problem.forcing = read_forcing(options, *model, problem.model.for_inflow(*model));
  const bool fits =
      preset != nullptr && std::ranges::count(family->presets, preset->name, &Preset::name) > 0;
  if (fits) {
    problem.initial = preset->data;
    problem.initial.label = problem.initial.preset = preset->name;
  }
  problem.exact = read_exact_formulas(options, *model);
  const bool new_data = family->read_data(options, model, comm, problem);
  read_definitions(options, *model, problem);
  problem.forcing.uses_time = options.mentions("t");
  refine_grid(options, problem.grid);
  options.store(kDomain, std::vector{problem.grid.left, problem.grid.right});
  if (fits && !new_data && problem.model.suits_presets && !problem.forcing.drives())
    add_to_preset(preset->bounds);

  if (const auto& bound = problem.model.speed_bound)
    problem.speed_bound = options.find(*bound->option);
  problem.beta = options.find(kBeta);
  read_stepping(options, problem);
  read_ts_options(options, problem);
  return problem;
}

}  // namespace aprelax
