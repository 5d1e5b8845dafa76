#include "cli/read_problem.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/builtin_models.hpp"
#include "simulation/limits.hpp"
#include "simulation/presets.hpp"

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

  Problem read() {
    if (const auto name = options_.choice("-problem", names_of(presets(), &Preset::name))) {
      preset_ = &preset(*name);
      problem_ = preset_->problem;
    }
    read_model();
    read_domain();
    read_boundaries();
    read_initial_data();
    read_constants();
    read_stepping();
    return problem_;
  }

 private:
  /// The preset's beta and a were chosen for its own source and data.
  void drop_preset_bounds() { problem_.beta = problem_.a = std::nullopt; }

  void read_model() {
    const auto& models = builtin_models();
    const auto name = options_.choice("-model", names_of(models, &BuiltinModel::name));
    if (!name && preset_ == nullptr) {
      refuse("nothing to solve: give -problem NAME, or -model NAME and initial data; see -help");
    }
    model_name_ = name ? *name : preset_->model;
    const auto source = options_.choice("-jinxin_source", names_of(models, &BuiltinModel::source));
    for (const char* option : {"-jinxin_source", "-jinxin_a"}) {
      if (model_name_ != "jinxin" && Options::has(option)) {
        options_.reject(option, " does not apply to the model ", model_name_);
      }
    }
    const ModelRecipe& recipe = builtin_model(model_name_, source.value_or("")).recipe;
    if (recipe.options != problem_.model.options) drop_preset_bounds();
    problem_.model = recipe;
    model_ = recipe.build(1);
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

  [[nodiscard]] std::optional<State> state(const std::string& option) const {
    auto values = options_.numbers(option, Allowed::finite);
    if (!values) return {};
    if (values->size() != model_->fields.size()) {
      options_.reject(option, " needs ", model_->fields.size(), " values (",
                      join(model_->fields, ","), "), not ", values->size());
    }
    if (const auto field = model_->positive_field; field && (*values)[*field] <= 0) {
      options_.reject(option, ": ", model_->fields[*field], " must be positive, not ",
                      (*values)[*field]);
    }
    return values;
  }

  void read_initial_data() {
    const bool keeps_model = preset_ != nullptr && preset_->model == model_name_;
    auto left = state("-riemann_left");
    auto right = state("-riemann_right");
    auto jump = options_.number("-riemann_x", Allowed::finite);
    if (!left && !right && !jump) {
      if (keeps_model) return;
      if (preset_ != nullptr) {
        options_.reject("-model", " ", model_name_, " contradicts -problem ", preset_->name);
      }
      refuse("no initial data: give -riemann_left and -riemann_right, or a -problem");
    }
    const Grid& grid = problem_.grid;
    if (jump && !(grid.left <= *jump && *jump <= grid.right)) {
      options_.reject("-riemann_x", ": ", *jump, " is outside the domain (", grid.left, ", ",
                      grid.right, "); see -domain");
    }
    if (left || right) drop_preset_bounds();
    if (keeps_model && preset_->riemann) {
      left = left.value_or(preset_->riemann->left);
      right = right.value_or(preset_->riemann->right);
    }
    if (!left || !right) {
      refuse("Riemann data need two states: ", left ? "-riemann_right" : "-riemann_left",
             " is missing");
    }
    problem_.initial = initial_data({*left, *right, jump.value_or(grid.left + grid.length() / 2)});
  }

  void read_constants() {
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
  std::string model_name_;
  ModelPtr model_;
};

}  // namespace

Problem read_problem(const Options& options) { return ProblemReader(options).read(); }

}  // namespace aprelax
