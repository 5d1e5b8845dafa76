#include "problem/initial_data.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "data/file_data.hpp"
#include "data/quadrature.hpp"
#include "data/singular_points.hpp"
#include "formula/program.hpp"
#include "io/cell_source.hpp"
#include "problem/exact_solutions.hpp"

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

std::optional<State> read_state(Options& options, const Option<Numbers>& option,
                                const Model& model) {
  const std::string& name = option.name;
  auto values = options.find(option);
  if (!values) return {};
  if (values->size() != model.fields.size()) {
    options.reject(name, " needs ", model.fields.size(), " values (", join(model.fields, ","),
                   "), not ", values->size());
  }
  for (int k = 0; k < model.field_count(); ++k) {
    if (model.is_too_low(k, (*values)[k]))
      options.reject(name, ": ", model.fields[k], " must be positive, not ", (*values)[k]);
  }
  return values;
}

bool read_riemann_data(Options& options, const Model& model, Problem& problem) {
  auto left = read_state(options, kLeftState, model);
  auto right = read_state(options, kRightState, model);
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
  const RiemannData data{*left, *right, jump.value_or(grid.left + grid.length() / 2)};
  options.store(kLeftState, data.left);
  options.store(kRightState, data.right);
  options.store(kJump, data.jump);
  problem.initial = initial_data(data);
  return new_states;
}

/// A formula may use x, eps and the fields before its own. Where there is none, the first
/// `borrowed` fields come from `others`, and a later one is at equilibrium.
class FormulaProfile final : public PointProfile {
 public:
  FormulaProfile(ModelPtr model, const std::vector<std::optional<FormulaText>>& formulas,
                 double eps, ProfilePtr others, int borrowed)
      : PointProfile(model->field_count()), model_(std::move(model)), others_(std::move(others)) {
    // Input 0 is x, and input k + 1 is field k.
    Expressions graph;
    Symbols symbols{{"x", graph.input(0)}, {"eps", graph.constant(eps)}};
    for (int k = 0; k < model_->field_count(); ++k) {
      given_.push_back(formulas[k].has_value() || k < borrowed);
      auto& program = programs_.emplace_back();
      if (const auto& formula = formulas[k]) {
        const Expressions::Id value = formula->parse(symbols, graph);
        program.emplace(graph, k + 1, std::vector{value});
      }
      symbols.emplace(model_->fields[k], graph.input(k + 1));
    }
  }

  void point_values(std::span<const double> x, Rows out) const override {
    const Index count = std::ssize(x);
    const RowBuffer work(model_->field_count() + 1, count);
    const Rows fields = work.rows().from_row(1);
    std::ranges::copy(x, work[0]);
    if (others_) others_->point_values(x, fields);
    for (int k = 0; k < model_->field_count(); ++k) {
      if (k == model_->conserved_count()) fill_in_equilibrium(*model_, given_, fields, count);
      if (const auto& program = programs_[k]) program->run(work.rows(), fields.from_row(k), count);
    }
    copy_rows(fields, out, model_->field_count(), count);
  }

 private:
  ModelPtr model_;
  ProfilePtr others_;
  std::vector<bool> given_;
  std::vector<std::optional<FormulaProgram>> programs_;
};

void read_formula_data(Options& options, const ModelPtr& model, Problem& problem) {
  std::vector<std::string> names = names_of(
      model->fields, [&](const auto& field) { return options.member(kInitialField, field); });
  for (const std::string& name : options.members(kInitialField)) {
    if (std::ranges::count(names, name) > 0) continue;
    names.push_back(kInitialFile.name);
    options.reject(name, ": the fields of ", model->name, " are ", join(model->fields, ", "),
                   suggestion(name, names));
  }
  std::vector<std::optional<FormulaText>> formulas;
  std::vector<std::string> parts;
  InitialData others;
  // An exact solution of some fields leaves a preset's others as they are.
  const bool keeps_preset = problem.initial.profile && options.members(kInitialField).empty();
  const int borrowed = keeps_preset ? model->field_count() : model->conserved_count();
  for (int k = 0; k < model->field_count(); ++k) {
    auto& formula = formulas.emplace_back(options.formula(kInitialField, names[k]));
    if (!formula && !problem.exact.empty()) {
      if (const auto& exact = problem.exact[k]) formula = at_time(*exact, 0);
    }
    const bool borrows = !formula && k < borrowed;
    if (borrows) {
      others = problem.initial;
      if (!others.profile) refuse(names[k], " is missing; only a relaxed field may be left out");
      options.stored["-problem"] = others.preset;
    }
    parts.push_back(model->fields[k] + (formula   ? " = " + formula->label
                                        : borrows ? " of " + others.label
                                                  : " at equilibrium"));
  }
  const auto profile = [=, domain = problem.grid](double eps) {
    const ProfilePtr rest = others.profile ? others.profile(eps) : nullptr;
    return with_singular_points_mended(
        std::make_shared<FormulaProfile>(model, formulas, eps, rest, borrowed),
        model->field_count(), domain);
  };
  profile(0);  // parses, so that a fault is found now
  problem.initial = {profile, join(parts, ", ")};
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
  const WantedFields wanted{model->fields, static_cast<std::size_t>(model->conserved_count()),
                            options.get(kPoints), problem.boundaries.periodic(),
                            options.has("-domain") ? std::optional(problem.grid) : std::nullopt};
  const auto source = stored_options(path, comm) ? open_last_snapshot(path, wanted, comm)
                                                 : open_table(path, wanted, comm);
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
  problem.initial = {
      .profile = [profile = file_profile(source, model, grid, comm)](double) { return profile; },
      .label = concat(printable(path), ", ", counted(source->cell_count, "cell"),
                      source->time > 0 ? concat(" at t = ", source->time) : "",
                      complete ? "" : ", completed by the equilibrium"),
      .has_point_values = false};
  options.store(kInitialFile, absolute);
  problem.warnings = source->warnings;
}

}  // namespace

InitialData initial_data(const RiemannData& data) {
  return {.profile = [data](double) { return riemann_profile(data.left, data.right, data.jump); },
          .label = concat("(", exact_text(data.left), ") for x <= ", data.jump, ", else (",
                          exact_text(data.right), ")"),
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
  if (kind == 1) read_formula_data(options, model, problem);
  if (kind == 2) read_file_data(options, model, comm, problem);
  if (problem.initial.profile) return kind.has_value();
  if (const GivenOption* preset = options.given("-problem"))
    options.reject("-model", " ", model->name, " contradicts -problem ",
                   preset->value.value_or(""));
  refuse("no initial data: give -riemann_left and -riemann_right, ",
         options.member(kInitialField, model->fields.front()), ", -initial_file or a -problem");
}

}  // namespace aprelax
