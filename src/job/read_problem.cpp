#include "job/read_problem.hpp"

#include <algorithm>
#include <cmath>

#include "formula/parser.hpp"
#include "job/read_initial_data.hpp"
#include "job/ts_options.hpp"
#include "problem/known_models.hpp"
#include "problem/limits.hpp"
#include "problem/presets.hpp"

namespace aprelax {
namespace {

/// The distinct, non-empty values of one member, in order.
template <class Item, class Member>
std::vector<std::string> names_of(const std::vector<Item>& items, Member member) {
  std::vector<std::string> names;
  for (const Item& item : items) {
    const std::string name(item.*member);
    if (!name.empty() && std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

class ProblemReader {
 public:
  explicit ProblemReader(const Options& options) : options_(options) {}

  Problem read(const Communicator& comm) {
    if (const auto name = options_.choice("-problem", names_of(presets(), &Preset::name))) {
      preset_ = &preset(*name);
      problem_ = preset_->problem;
    }
    read_named_constants();
    read_model();
    read_domain();
    read_boundaries();
    if (read_initial_data(options_, preset_, constants_, comm, problem_)) drop_preset_bounds();
    read_parameters();
    read_stepping();
    read_ts_options(options_, problem_);
    return problem_;
  }

 private:
  /// The preset's beta and a were chosen for its own source and data.
  void drop_preset_bounds() { problem_.beta = problem_.a = std::nullopt; }

  void read_named_constants() {
    const std::string prefix = "-constant_";
    for (const std::string& option : options_.names_from(prefix)) {
      const std::string name = option.substr(prefix.size());
      if (!is_free_name(name) || name == "x" || name == "eps") {
        options_.reject(option, ": ", in_quotes(name), " cannot be the name of a constant");
      }
      constants_[name] = options_.number(option, Allowed::finite).value_or(0);
    }
    for (const auto& [name, value] : constants_) {
      problem_.constants.push_back(concat(prefix, name, " ", exact_text(value)));
    }
  }

  [[nodiscard]] ModelRecipe jinxin_recipe() const {
    if (options_.one_group_of(
            {{"-jinxin_source"}, {"-jinxin_equilibrium", "-jinxin_relaxation"}}) == 1) {
      const FormulaText square{"-jinxin_equilibrium", "u^2", ""};
      return formula_recipe(read_formula(options_, "-jinxin_equilibrium").value_or(square),
                            read_formula(options_, "-jinxin_relaxation"), constants_);
    }
    const auto source =
        options_.choice("-jinxin_source", names_of(known_models(), &KnownModel::source));
    return known_model("jinxin", source.value_or("")).recipe;
  }

  void read_model() {
    auto name = options_.choice("-model", names_of(known_models(), &KnownModel::name));
    const std::vector<std::string> for_jinxin = options_.names_from("-jinxin_");
    if (!name && preset_ != nullptr) name = preset_->model;
    if (!name && !for_jinxin.empty()) name = "jinxin";
    if (!name)
      refuse("nothing to solve: give -problem NAME, or -model NAME and initial data; see -help");
    if (name != "jinxin" && !for_jinxin.empty()) {
      options_.reject(for_jinxin.front(), " does not apply to the model ", *name);
    }
    const ModelRecipe recipe = name == "jinxin" ? jinxin_recipe() : known_model(*name).recipe;
    if (recipe.options != problem_.model.options) drop_preset_bounds();
    problem_.model = recipe;
    const ModelPtr model = recipe.build(1);
    for (const std::string& field : model->fields) {
      if (constants_.contains(lower_case(field))) {
        options_.reject("-constant_" + lower_case(field), ": ", field, " is the name of a field");
      }
    }
  }

  void read_domain() {
    if (const auto ends = options_.numbers("-domain", Allowed::finite)) {
      if (ends->size() != 2 || !(ends->front() < ends->back()) ||
          std::isinf(ends->back() - ends->front())) {
        options_.reject("-domain", " must be two numbers XL,XR with XL < XR, not ",
                        exact_text(*ends));
      }
      problem_.grid.left = ends->front();
      problem_.grid.right = ends->back();
    }
    problem_.grid.cells = options_.count("-da_grid_x", 1, kMostCells).value_or(problem_.grid.cells);
  }

  [[nodiscard]] std::optional<Boundary> boundary(const std::string& option) const {
    const auto name = options_.choice(option, {kBoundaryNames.begin(), kBoundaryNames.end()});
    if (!name) return {};
    return static_cast<Boundary>(std::ranges::find(kBoundaryNames, *name) - kBoundaryNames.begin());
  }

  void read_boundaries() {
    auto& [left, right] = problem_.boundaries;
    const auto both = boundary("-bc");
    // -bc on the command line replaces both ends of an options file.
    const auto end = [&](const std::string& option, Boundary fallback) {
      const auto own = boundary(option);
      const bool replaced = options_.on_command_line("-bc") && !options_.on_command_line(option);
      return own && !replaced ? *own : both.value_or(fallback);
    };
    left = end("-bc_left", left);
    right = end("-bc_right", right);
    if ((left == Boundary::periodic) != (right == Boundary::periodic)) {
      refuse("-bc_left is ", name_of(left), " and -bc_right is ", name_of(right),
             ", but periodic needs both ends; set the other end too");
    }
  }

  void read_parameters() {
    problem_.eps = options_.number("-eps", Allowed::zero_to_inf).value_or(problem_.eps);
    if (const auto beta = options_.number("-beta", Allowed::positive)) problem_.beta = beta;
    if (const auto a = options_.number("-jinxin_a", Allowed::positive)) problem_.a = a;
  }

  void read_stepping() {
    const auto name = options_.choice("-scheme", names_of(scheme_kinds(), &SchemeKind::name));
    for (const SchemeKind& kind : scheme_kinds()) {
      if (kind.name == name) problem_.scheme = kind;
    }
    problem_.final_time =
        options_.number("-ts_max_time", Allowed::not_negative).value_or(problem_.final_time);
    if (problem_.start_time > 0 && problem_.final_time <= problem_.start_time) {
      refuse("-initial_file ends at t = ", problem_.start_time, "; give a later -ts_max_time than ",
             problem_.final_time);
    }
    problem_.cfl = options_.number("-cfl", Allowed::positive);
    if (problem_.cfl > problem_.scheme.largest_cfl) {
      options_.reject("-cfl", ": ", problem_.scheme.name, " is unstable above ",
                      problem_.scheme.largest_cfl);
    }
    problem_.largest_dt = options_.number("-ts_dt", Allowed::positive);
    problem_.max_steps = options_.count("-ts_max_steps", 0, kMostSteps);
    problem_.block_steps = options_.count("-block_steps", 1, kMostSteps);
  }

  const Options& options_;
  const Preset* preset_ = nullptr;
  Problem problem_;
  Constants constants_;
};

}  // namespace

Problem read_problem(const Options& options, const Communicator& comm) {
  return ProblemReader(options).read(comm);
}

}  // namespace aprelax
