#include "problem/initial_data.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "equations/breakdown.hpp"
#include "equations/field_program.hpp"
#include "formula/analysis.hpp"
#include "io/cell_source.hpp"
#include "io/notes.hpp"
#include "profiles/file_data.hpp"
#include "profiles/quadrature.hpp"
#include "profiles/singular_points.hpp"

namespace aprelax {

const Option<Formula> kInitialField(kDataSection, "-initial_FIELD \"f(x)\"",
                                    "one field; a relaxed one left out is at its equilibrium", {});
const Option<Text> kInitialFile(kDataSection, "-initial_file FILE",
                                "a table of cell values, or an output file to continue", {},
                                {.role = Role::location});

namespace {

const Option kPoints(kDataSection, "-initial_points",
                     "the table holds point values, not cell averages", Flag{},
                     {.needs = "-initial_file"});
const Option kLeftState(kDataSection, "-riemann_left a,b,..",
                        "the fields for x <= X, in the model's order", Numbers{Allowed::finite});
const Option kRightState(kDataSection, "-riemann_right a,b,..", "the fields for x > X",
                         Numbers{Allowed::finite});
const Option kJump(kDataSection, "-riemann_x X", "[the domain's middle]", Number{Allowed::finite});

/// A short state has its other fields at equilibrium.
State completed(State values, const Model& model, const std::vector<int>& short_state) {
  if (values.size() == model.fields.size()) return values;
  const StateBuffer state(model.field_count(), 1);
  std::vector<bool> given(model.field_count());
  for (std::size_t j = 0; j < short_state.size(); ++j) {
    state[short_state[j]][0] = values[j];
    given[short_state[j]] = true;
  }
  model.relaxation->complete(state, given);
  values.resize(model.field_count());
  interleave_rows(state.rows(), values.data(), model.field_count(), 1);
  return values;
}

std::optional<State> read_state(Options& options, const Option<Numbers>& option, const Model& model,
                                const std::vector<int>& short_state) {
  const std::string& name = option.name;
  auto values = options.find(option);
  if (!values) return {};
  if (values->size() != model.fields.size() && values->size() != short_state.size()) {
    const std::string fewer =
        join(names_of(short_state, [&](int k) { return model.fields[k]; }), ",");
    options.reject(name, " needs ", model.fields.size(), " values (",
                   printable(join(model.fields, ",")),
                   fewer.empty() ? "" : concat(") or ", short_state.size(), " (", printable(fewer)),
                   "), not ", values->size());
  }
  const StateBuffer state(model.field_count(), 1);
  deinterleave_rows(completed(*values, model, short_state).data(), state.rows(),
                    model.field_count(), 1);
  if (const auto bad = find_breakdown(model, state))
    options.reject(name, ": ", bad->name(model), " must be ", bad->requirement(), ", not ",
                   bad->value);
  return values;
}

bool read_riemann_data(Options& options, const Model& model, Problem& problem) {
  auto left = read_state(options, kLeftState, model, problem.model.short_state);
  auto right = read_state(options, kRightState, model, problem.model.short_state);
  const auto jump = options.find(kJump);
  const bool new_states = left || right;
  const Grid& grid = problem.grid;
  if (jump && !(grid.left <= *jump && *jump <= grid.right)) {
    options.reject(kJump.name, ": ", *jump, " is outside the domain (", grid.left, ", ", grid.right,
                   "); see -domain");
  }
  if (const auto& preset = problem.initial.riemann) {
    left = left.value_or(preset->left);
    right = right.value_or(preset->right);
  }
  if (!left || !right) {
    refuse("Riemann data need two states: ", left ? "-riemann_right" : "-riemann_left",
           " is missing");
  }
  const RiemannData given{*left, *right, jump.value_or(grid.left + grid.length() / 2)};
  options.store(kLeftState, given.left);
  options.store(kRightState, given.right);
  options.store(kJump, given.jump);
  // An equilibrium may depend on eps, which a study varies.
  const auto data_for = [given, fewer = problem.model.short_state](const Model& at_eps) {
    return initial_data(
        {completed(given.left, at_eps, fewer), completed(given.right, at_eps, fewer), given.jump});
  };
  problem.initial = data_for(model);
  problem.initial.profile = [data_for, build = problem.model.build](double eps) {
    return data_for(*build(1, eps)).profile(eps);
  };
  return new_states;
}

/// A formula may use x, eps and the fields before its own. A field without one comes from `others`
/// if it is `given`, and else is at equilibrium.
ProfilePtr formula_profile(const ModelPtr& model, const FieldFormulas& formulas, double eps,
                           const ProfilePtr& others, std::vector<bool> given) {
  const int count = model->field_count();
  Expressions graph;
  Symbols symbols{{"x", graph.input(count)}, {"eps", graph.constant(eps)}};
  // The first stage comes before the equilibrium, and the second uses it. Each leaves the fields
  // that it does not set as they are.
  std::array<Expressions::Ids, 2> stages;
  for (int k = 0; k < count; ++k) {
    Expressions::Id value = graph.input(k);
    for (Expressions::Ids& stage : stages) stage.push_back(value);
    if (const auto& formula = formulas[k]) {
      value = formula->parse(symbols, graph);
      given[k] = true;
      const bool waits = std::ranges::any_of(
          inputs_of(graph, value), [&](int input) { return input < count && !given[input]; });
      if (waits && !(relaxes_single_fields(model->relaxation->directions) &&
                     std::ranges::count(model->relaxation->relaxed, k) > 0)) {
        refuse(formula->subject,
               " uses a field that is left at equilibrium, which needs this one first");
      }
      stages.at(waits ? 1 : 0)[k] = value;
    }
    symbols.emplace(model->fields[k], value);
  }
  const StateFunction first = state_function(graph, count, stages[0]);
  const StateFunction second = state_function(graph, count, stages[1]);
  return point_profile(count, [=](std::span<const double> x, Rows out) {
    const StateBuffer fields(count, x);
    if (others) others->point_values(x, fields.rows());
    first(fields, fields.rows());
    model->relaxation->complete(fields, given);
    second(fields, fields.rows());
    copy_rows(fields.rows(), out, count, fields.cells());
  });
}

void read_formula_data(Options& options, const Model& model, Problem& problem) {
  FieldFormulas formulas = options.field_formulas(kInitialField, model.fields, model.name);
  const InitialData preset = problem.initial;
  // An exact solution of some fields leaves a preset's others as they are.
  const bool keeps_preset = preset.profile && options.members(kInitialField).empty();
  std::vector<bool> borrowed(model.field_count());
  std::vector<std::string> lacking;
  std::vector<std::string> parts;
  for (int k = 0; k < model.field_count(); ++k) {
    auto& formula = formulas[k];
    if (!formula && !problem.exact.empty()) {
      if (const auto& exact = problem.exact[k]) formula = at_time(*exact, 0);
    }
    borrowed[k] =
        !formula && (keeps_preset || std::ranges::count(model.relaxation->relaxed, k) == 0);
    if (borrowed[k]) lacking.push_back(options.member(kInitialField, model.fields[k]));
    parts.push_back(model.fields[k] + (formula       ? " = " + formula->label
                                       : borrowed[k] ? " of " + preset.label
                                                     : " at equilibrium"));
  }
  const bool borrows = !lacking.empty();
  if (borrows && !preset.profile) {
    refuse(printable(join(lacking, ", ")), lacking.size() > 1 ? " are" : " is", " missing",
           model.relaxation->relaxed.empty() ? "" : "; only a relaxed field may be left out");
  }
  if (borrows) options.stored["-problem"] = preset.preset;
  const auto profile = [=, build = problem.model.build, domain = problem.grid](double eps) {
    const ProfilePtr rest = borrows ? preset.profile(eps) : nullptr;
    return with_limits_at_singular_points(
        formula_profile(build(1, eps), formulas, eps, rest, borrowed),
        static_cast<int>(formulas.size()), domain);
  };
  // Parsing them now finds any fault early.
  profile(problem.eps);
  // The label must fit on a line.
  constexpr std::size_t kMostShown = 8;
  if (parts.size() > kMostShown) parts = {parts[0], parts[1], "...", parts.back()};
  problem.initial = {profile, join(parts, ", ")};
}

/// Columns are found in any letter case, so the names must differ in more than that.
void check_column_names(const Options& options, std::vector<std::string> names) {
  names.emplace_back("x");
  for (const std::string& name : names) {
    if (std::ranges::count(names, lower_case(name), lower_case) == 1) continue;
    options.reject(kInitialFile.name, ": a table's columns are found in any letter case, so ", name,
                   " cannot be told from another; rename that field");
  }
}

/// An end that was fixed in the file's run, and still is, holds the same state.
void inherit_held_states(const std::string& path, const std::string& stored, const Model& model,
                         const Communicator& comm, Problem& problem) {
  const Notes earlier(stored);
  const std::vector<std::string>& parts = model.outputs.distributions;
  for (const int end : {0, 1}) {
    const std::string kind =
        earlier.text("-bc") + earlier.text(end == 0 ? "-bc_left" : "-bc_right");
    if (kind != name_of(Boundary::fixed) ||
        (end == 0 ? problem.boundaries.left : problem.boundaries.right) != Boundary::fixed)
      continue;
    HeldState& held = problem.initial.held.at(end);
    held.fields = read_held_values(path, end, model.fields, comm);
    // A field that the file may lack is then as in a short Riemann state.
    if (const std::vector<int>& fewer = problem.model.short_state; held.fields.empty()) {
      held.fields = read_held_values(path, end,
                                     names_of(fewer, [&](int k) { return model.fields[k]; }), comm);
      if (!held.fields.empty()) held.fields = completed(held.fields, model, fewer);
    }
    if (parts.empty()) continue;
    held.distribution = read_held_values(path, end, parts, comm);
    held.velocities =
        open_last_snapshot(path, {.names = parts, .has_velocities = true}, comm)->velocities;
  }
}

void read_file_data(Options& options, const ModelPtr& model, const Communicator& comm,
                    Problem& problem) {
  const std::string path = options.get(kInitialFile);
  std::error_code error;
  std::string absolute = std::filesystem::absolute(path, error);
  comm.broadcast(absolute);
  if (absolute.find_first_of("\n\r") != std::string::npos) {
    options.reject("-initial_file", ": the path ", in_quotes(absolute),
                   " has a line break; rename it");
  }
  const auto& fewer = problem.model.short_state;
  const int required =
      std::min(model->conserved_count(),
               fewer.empty() ? model->field_count() : static_cast<int>(fewer.size()));
  const WantedFields wanted{names_of(file_order(*model), [&](int k) { return model->fields[k]; }),
                            static_cast<std::size_t>(std::max(required, 1)), options.get(kPoints),
                            problem.boundaries.periodic(),
                            options.has("-domain") ? std::optional(problem.grid) : std::nullopt};
  const std::optional<std::string> stored = stored_options(path, comm);
  const bool is_table = !stored;
  if (is_table) check_column_names(options, model->fields);
  const auto source = (is_table ? open_table : open_last_snapshot)(path, wanted, comm);
  if (source->cell_count > kMostCells) options.reject("-initial_file", " has too many cells");
  Grid& grid = problem.grid;
  if (!options.has("-da_grid_x")) grid.cells = source->cell_count;
  if (const auto& own = source->grid) {
    const double apart =
        std::max(std::abs(own->left - grid.left), std::abs(own->right - grid.right));
    if (!options.has("-domain")) {
      grid = {own->left, own->right, grid.cells};
    } else if (apart > source->doubt) {
      options.reject("-domain", " contradicts ", in_quotes(path), ", ", source->describe_x());
    }
  }
  problem.start_time = source->time;
  const bool complete = std::ranges::count(source->present, false) == 0;
  const bool uses_eps = !complete && options.mentions("eps");
  problem.initial = {.profile =
                         [=, own = file_profile(source, model, grid, comm), own_eps = problem.eps,
                          build = problem.model.build](double eps) {
                           return uses_eps && eps != own_eps
                                      ? file_profile(source, build(1, eps), grid, comm)
                                      : own;
                         },
                     .label = concat(printable(path), ", ", counted(source->cell_count, "cell"),
                                     source->time > 0 ? concat(" at t = ", source->time) : "",
                                     complete ? "" : ", completed by the equilibrium"),
                     .has_point_values = false};
  if (stored) inherit_held_states(path, *stored, *model, comm, problem);
  options.store(kInitialFile, absolute);
  problem.warnings = source->warnings;
}

}  // namespace

InitialData initial_data(const RiemannData& data) {
  const auto text = [](const State& state) {
    return printable(join(names_of(state, [](double x) { return rounded_text(x, 12); }), ","));
  };
  return {.profile = [data](double) { return riemann_profile(data.left, data.right, data.jump); },
          .label = concat("(", text(data.left), ") for x <= ", data.jump, ", else (",
                          text(data.right), ")"),
          .riemann = data};
}

bool read_initial_data(Options& options, const ModelPtr& model, const Communicator& comm,
                       Problem& problem) {
  auto kind = options.one_group_of({{kLeftState.name, kRightState.name, kJump.name},
                                    options.members(kInitialField),
                                    {kInitialFile.name}});
  if (!kind && !problem.exact.empty()) kind = 1;
  // The preset is stored only if it supplies data: all else that it sets is stored by itself.
  if (kind) options.stored.erase("-problem");
  if (kind == 0) return read_riemann_data(options, *model, problem);
  if (kind == 1) read_formula_data(options, *model, problem);
  if (kind == 2) read_file_data(options, model, comm, problem);
  if (problem.initial.profile) return kind.has_value();
  if (const GivenOption* preset = options.given("-problem"))
    options.reject("-model", " ", model->name, " contradicts -problem ",
                   preset->value.value_or(""));
  std::vector<int> needed = model->relaxation->unrelaxed();
  needed.resize(std::max<std::size_t>(needed.size(), 1));
  refuse(
      "no initial data: give -riemann_left and -riemann_right, ",
      printable(join(
          names_of(needed, [&](int k) { return options.member(kInitialField, model->fields[k]); }),
          " and ")),
      ", -initial_file or a -problem");
}

}  // namespace aprelax
