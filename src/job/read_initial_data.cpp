#include "job/read_initial_data.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "data/file_data.hpp"
#include "io/cell_source.hpp"
#include "problem/limits.hpp"

namespace aprelax {
namespace {

std::optional<State> read_state(const Options& options, const std::string& name,
                                const Model& model) {
  auto values = options.numbers(name, Allowed::finite);
  if (!values) return {};
  if (values->size() != model.fields.size()) {
    options.reject(name, " needs ", model.fields.size(), " values (", join(model.fields, ","),
                   "), not ", values->size());
  }
  if (const auto field = model.positive_field; field && (*values)[*field] <= 0) {
    options.reject(name, ": ", model.fields[*field], " must be positive, not ", (*values)[*field]);
  }
  return values;
}

bool read_riemann_data(const Options& options, const Preset* preset, const Model& model,
                       Problem& problem) {
  auto left = read_state(options, "-riemann_left", model);
  auto right = read_state(options, "-riemann_right", model);
  const auto jump = options.number("-riemann_x", Allowed::finite);
  const bool new_states = left || right;
  const Grid& grid = problem.grid;
  if (jump && !(grid.left <= *jump && *jump <= grid.right)) {
    options.reject("-riemann_x", ": ", *jump, " is outside the domain (", grid.left, ", ",
                   grid.right, "); see -domain");
  }
  if (preset != nullptr && preset->riemann) {
    left = left.value_or(preset->riemann->left);
    right = right.value_or(preset->riemann->right);
  }
  if (!left || !right) {
    refuse("Riemann data need two states: ", left ? "-riemann_right" : "-riemann_left",
           " is missing");
  }
  problem.initial = initial_data({*left, *right, jump.value_or(grid.left + grid.length() / 2)});
  return new_states;
}

void read_formula_data(const Options& options, const Preset* preset, const ModelPtr& model,
                       const Constants& constants, Problem& problem) {
  std::vector<std::string> names;
  std::vector<std::optional<FormulaText>> formulas;
  for (const std::string& field : model->fields) {
    names.push_back("-initial_" + lower_case(field));
    formulas.push_back(read_formula(options, names.back()));
  }
  for (const std::string& name : options.names_from("-initial_")) {
    if (name != "-initial_file" && std::ranges::count(names, name) == 0) {
      names.emplace_back("-initial_file");
      options.reject(name, ": the fields of ", model->name, " are ", join(model->fields, ", "),
                     suggestion(name, names));
    }
  }
  for (int k = 0; k < model->conserved_count(); ++k) {
    if (!formulas[k] && preset == nullptr) {
      refuse(names[k], " is missing; only a relaxed field may be left out");
    }
  }
  problem.initial = formula_data(model, formulas, constants,
                                 preset != nullptr ? preset->problem.initial : InitialData{});
}

void read_file_data(const Options& options, const ModelPtr& model, const Communicator& comm,
                    Problem& problem) {
  const std::string path = options.text("-initial_file").value_or("");
  std::error_code error;
  std::string absolute = std::filesystem::absolute(path, error);
  comm.broadcast(absolute);
  if (absolute.find_first_of("\n\r") != std::string::npos) {
    options.reject("-initial_file", ": the path ", in_quotes(absolute),
                   " has a line break; rename it");
  }
  const WantedFields wanted{model->fields, static_cast<std::size_t>(model->conserved_count())};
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
      options.reject("-domain", " contradicts ", in_quotes(path),
                     ", whose x are the cell centres of (", own->left, ", ", own->right, ")");
    }
  }
  problem.start_time = source->time;
  const bool complete = std::ranges::count(source->present, false) == 0;
  problem.initial = {
      .profile = [profile = file_profile(source, model, grid, comm)](double) { return profile; },
      .label = concat(printable(path), ", ", counted(source->cell_count, "cell"),
                      source->time > 0 ? concat(" at t = ", source->time) : "",
                      complete ? "" : ", completed by the equilibrium"),
      .options = {"-initial_file " + as_option_value(absolute)},
      .exact = {}};
  problem.warnings = source->warnings;
}

}  // namespace

std::optional<FormulaText> read_formula(const Options& options, const std::string& name) {
  const auto text = options.text(name);
  if (!text) return {};
  return FormulaText{name, *text, options.place_of(name)};
}

bool read_initial_data(const Options& options, const Preset* preset, const Constants& constants,
                       const Communicator& comm, Problem& problem) {
  const ModelPtr model = problem.model.build(1);
  const bool fits = preset != nullptr && preset->model == model->name;
  std::vector<std::string> formulas = options.names_from("-initial_");
  std::erase(formulas, "-initial_file");
  const auto kind =
      options.one_group_of({options.names_from("-riemann_"), formulas, {"-initial_file"}});
  if (kind == 0) return read_riemann_data(options, fits ? preset : nullptr, *model, problem);
  if (kind == 1) read_formula_data(options, fits ? preset : nullptr, model, constants, problem);
  if (kind == 2) read_file_data(options, model, comm, problem);
  if (kind || fits) return kind.has_value();
  if (preset != nullptr)
    options.reject("-model", " ", model->name, " contradicts -problem ", preset->name);
  refuse("no initial data: give -riemann_left and -riemann_right, -initial_",
         lower_case(model->fields[0]), ", -initial_file or a -problem");
}

}  // namespace aprelax
