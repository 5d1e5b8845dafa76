#include "problem/formula_input.hpp"

#include <algorithm>

#include "data/quadrature.hpp"
#include "formula/formula_model.hpp"
#include "formula/parser.hpp"
#include "formula/program.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

Expressions::Id parse(const FormulaText& formula, Symbols symbols, const Constants& constants,
                      Expressions& graph) {
  for (const auto& [name, value] : constants) symbols.emplace(name, graph.constant(value));
  try {
    return parse_formula(formula.text, symbols, graph);
  } catch (const Error& error) {
    refuse(formula.place, formula.option, ": ", error.what());
  }
}

std::string option_line(const FormulaText& formula) {
  return concat(formula.option, " \"", plain_formula(formula.text), "\"");
}

class FormulaProfile final : public PointProfile {
 public:
  FormulaProfile(ModelPtr model, const std::vector<std::optional<FormulaText>>& formulas,
                 const Constants& constants, double eps, ProfilePtr others)
      : PointProfile(model->field_count()), model_(std::move(model)), others_(std::move(others)) {
    // Input 0 is x, and input k + 1 is field k.
    Expressions graph;
    Symbols symbols{{"x", graph.input(0)}, {"eps", graph.constant(eps)}};
    for (int k = 0; k < model_->field_count(); ++k) {
      given_.push_back(formulas[k].has_value());
      auto& program = programs_.emplace_back();
      if (const auto& formula = formulas[k]) {
        const Expressions::Id value = parse(*formula, symbols, constants, graph);
        program.emplace(graph, k + 1, std::vector{value});
      }
      symbols.emplace(lower_case(model_->fields[k]), graph.input(k + 1));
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

}  // namespace

ModelRecipe formula_recipe(const FormulaText& equilibrium,
                           const std::optional<FormulaText>& relaxation,
                           const Constants& constants) {
  SourceFormulas formulas;
  Expressions& graph = formulas.graph;
  const Expressions::Id u = graph.input(0);
  const Expressions::Id v = graph.input(1);
  formulas.equilibrium = parse(equilibrium, {{"u", u}}, constants, graph);
  formulas.source = relaxation ? parse(*relaxation, {{"u", u}, {"v", v}}, constants, graph)
                               : graph.apply(Operation::subtract, v, formulas.equilibrium);
  ModelRecipe recipe{
      .build = [formulas](double a) { return make_formula_model(formulas, a); },
      .takes_a = true,
      .has_burgers_limit = formulas.equilibrium == graph.apply(Operation::multiply, u, u),
      .is_users_own = true,
      .label = concat("jinxin, A = ", printable(plain_formula(equilibrium.text)),
                      ", R = ", relaxation ? printable(plain_formula(relaxation->text)) : "v - A"),
      .options = {"-model jinxin", option_line(equilibrium)}};
  if (relaxation) recipe.options.push_back(option_line(*relaxation));
  return recipe;
}

InitialData formula_data(const ModelPtr& model,
                         const std::vector<std::optional<FormulaText>>& formulas,
                         const Constants& constants, const InitialData& others) {
  const bool borrows = std::any_of(formulas.begin(), formulas.begin() + model->conserved_count(),
                                   [](const auto& formula) { return !formula; });
  InitialData data{.profile =
                       [=](double eps) {
                         return std::make_shared<FormulaProfile>(
                             model, formulas, constants, eps,
                             borrows ? others.profile(eps) : nullptr);
                       },
                   .label = "",
                   .options = borrows ? others.options : std::vector<std::string>{},
                   .exact = [](const Setup&, double) { return nullptr; }};
  std::vector<std::string> parts;
  for (int k = 0; k < model->field_count(); ++k) {
    const auto& formula = formulas[k];
    if (formula) data.options.push_back(option_line(*formula));
    parts.push_back(model->fields[k] + (formula ? " = " + printable(plain_formula(formula->text))
                                        : k < model->conserved_count() ? " of " + others.label
                                                                       : " at equilibrium"));
  }
  data.label = join(parts, ", ");
  data.profile(0);  // parses, so that a fault is found now
  return data;
}

}  // namespace aprelax
