// These functions turn the formulas of an end, its inflow and its given fluxes, into functions of
// the time and of the state just inside.

#include <algorithm>

#include "formula/analysis.hpp"
#include "problem/forcing_formulas.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Evaluates formulas that may use t, eps, the end's x and inner. A field's own name is its value
/// outside, which needs an earlier formula of the inflow.
class EndFormulas {
 public:
  EndFormulas(const FieldFormulas& formulas, bool are_inflow, double x, const Problem& problem,
              const Model& model, const Resolution& resolution, Forcing& forcing)
      : typed(fields_with(formulas)), count_(model.field_count()), place_(0, std::array{x}) {
    Symbols symbols{{"x", graph_.input(kX)},
                    {"t", graph_.input(kTime)},
                    {"eps", graph_.constant(problem.solved_eps())}};
    for (int k = 0; k < count_; ++k) symbols.emplace(model.fields[k], graph_.input(outer(k)));
    std::map<Expressions::Id, Expressions::Id> known;
    for (const int k : typed) {
      const FormulaText& formula = formulas[k].value();
      values_.push_back(substitute(
          graph_, {without_inner(formula.parse(symbols, graph_, {Operation::inner}))}, known)[0]);
      for (int j = 0; j < count_; ++j) {
        if (!depends_on(graph_, values_, outer(j))) continue;
        refuse(formula.subject, " uses ", model.fields[j], ", which ",
               are_inflow ? "no earlier field's formula gives" : "has no value",
               " at that end; inner(", model.fields[j], ") is its value just inside");
      }
      if (are_inflow) known[graph_.input(outer(k))] = values_.back();
    }
    for (int k = 0; k < count_; ++k)
      looks_inside = looks_inside || depends_on(graph_, values_, kFirstInner + k);

    // The scheme's own coefficients at the end keep a state at rest so.
    const Expressions::Ids at_x = model.coefficients.in(graph_, graph_.input(kX));
    inside_ = RowBuffer(count_ + model.coefficients.count(), 1);
    for (const Expressions::Id id : at_x)
      coefficients_.push_back(value_at(graph_, id, std::array{x}));
    const Expressions::Ids with_rows =
        model.coefficients.as_inputs(graph_, graph_.input(kX), values_, kFirstInner + count_);
    program_.emplace(graph_, 0, with_rows, inside_.row_count());
    results_ = RowBuffer(std::ssize(typed), 1);

    for (Index j = 0; j < std::ssize(typed); ++j) {
      if (std::ranges::any_of(inputs_of(graph_, values_[j]),
                              [](int input) { return input > kTime; }))
        continue;
      const Expressions::Id of_time =
          substitute(graph_, {values_[j]}, {{graph_.input(kX), graph_.constant(x)}})[0];
      if (!is_resolved(roughness_test(graph_, {of_time}), resolution))
        rough_[j] = averaged(graph_, of_time, formulas[typed[j]].value(), resolution, forcing);
    }
  }

  const std::vector<int> typed;
  bool looks_inside = false;

  [[nodiscard]] bool may_be_abrupt() const { return !rough_.empty(); }

  /// Averages the rough formulas over the step, and returns whether any is rough in it.
  bool average(const Moment& moment) const {
    double abrupt = 0;
    for (const auto& [j, formula] : rough_)
      (*formula)(place_.x().data(), place_.x().data(), 1, 0, moment, results_[j], &abrupt);
    return abrupt > 0;
  }

  /// Replaces the fields that have a formula, in the state just inside.
  void operator()(const Moment& moment, std::span<double> state) const {
    for (Index k = 0; k < inside_.row_count(); ++k)
      *inside_[k] = k < std::ssize(state) ? state[k] : coefficients_[k - count_];
    program_.value()(place_, results_.rows(), moment.time, inside_.rows());
    average(moment);
    for (Index j = 0; j < std::ssize(typed); ++j) state[typed[j]] = *results_[j];
  }

 private:
  /// The fields inside are followed by the coefficients. The fields outside lie far beyond those.
  enum Input { kX, kTime, kFirstInner };
  static int outer(int field) { return std::numeric_limits<int>::max() - field; }

  Expressions::Id without_inner(Expressions::Id formula) {
    std::map<Expressions::Id, Expressions::Id> inward;
    for (int k = 0; k < count_; ++k) inward[graph_.input(outer(k))] = graph_.input(kFirstInner + k);
    std::map<Expressions::Id, Expressions::Id> marked;
    for (const Expressions::Id id : graph_.reached_from({formula})) {
      if (graph_[id].operation != Operation::inner) continue;
      const Expressions::Id inside = substitute(graph_, {graph_[id].arguments[0]}, inward)[0];
      inward[id] = marked[id] = with_vacuum_limits(graph_, {inside}, kFirstInner + count_)[0];
    }
    return substitute(graph_, {formula}, marked)[0];
  }

  int count_;
  StateBuffer place_;
  Expressions graph_;
  Expressions::Ids values_;
  std::vector<double> coefficients_;
  std::optional<FieldProgram> program_;
  std::map<Index, std::shared_ptr<const AveragedFormula>> rough_;
  RowBuffer inside_;
  RowBuffer results_;
};

}  // namespace

void add_end(int end, const Problem& problem, const ModelPtr& model, const Resolution& resolution,
             Forcing& forcing) {
  const FieldFormulas& of_inflow = problem.forcing.inflow.at(end);
  const FieldFormulas& of_fluxes = problem.forcing.fluxes.at(end);
  if (fields_with(of_inflow).empty() && fields_with(of_fluxes).empty()) return;
  const std::optional<GivenQuantities>& quantities = problem.model.given;
  const ModelPtr outside = quantities ? quantities->model : model;
  const double x = end == 0 ? problem.grid.left : problem.grid.right;
  const auto inflow =
      std::make_shared<EndFormulas>(of_inflow, true, x, problem, *outside, resolution, forcing);
  const auto fluxes =
      std::make_shared<EndFormulas>(of_fluxes, false, x, problem, *model, resolution, forcing);

  const bool has_distribution = model->variable_count() > model->field_count();
  for (const int k : fluxes->typed) {
    const std::string& subject = of_fluxes[k].value().subject;
    if (has_distribution || quantities)
      refuse(subject, ": a flux cannot be given to these equations; give an inflow or a wall");
    if (problem.scheme.is_petsc() || problem.scheme.stiffness != Stiffness::absorbed)
      refuse(subject, ": -scheme ", problem.scheme.name,
             " cannot take a given flux; use ap1, ap2 or ap3");
  }
  forcing.fluxes.at(end) = {fluxes->typed, [fluxes](const Moment& moment, std::span<double> state) {
                              (*fluxes)(moment, state);
                            }};
  forcing.reflects.at(end) = model->has_linear_flux() && !has_distribution &&
                             (inflow->looks_inside || !fluxes->typed.empty());
  if (inflow->may_be_abrupt() || fluxes->may_be_abrupt())
    forcing.is_abrupt.at(end) = [=](const Moment& moment) {
      return inflow->average(moment) || fluxes->average(moment);
    };

  std::vector<bool> given(outside->field_count());
  for (const int k : inflow->typed) given[k] = true;
  const auto state = std::make_shared<StateBuffer>(outside->field_count(), std::array{x});
  forcing.inflow.at(end) = [=, reflects = forcing.reflects.at(end)](const Moment& moment,
                                                                    std::span<double> fields) {
    if (inflow->typed.empty()) return;
    if (quantities) quantities->from_fields({fields.data(), 1}, 1);
    (*inflow)(moment, fields);
    const Rows rows = state->rows();
    deinterleave_rows(fields.data(), rows, outside->field_count(), 1);
    // A wall sends back what reaches it, and brings nothing to equilibrium.
    if (!reflects) outside->relaxation->complete(*state, given);
    // A field for which R has no zero copies the inside, as one that does not relax does.
    for (int k = 0; k < outside->field_count(); ++k) {
      if (outside->relaxation->has_known_equilibrium || std::isfinite(rows[k][0]))
        fields[k] = rows[k][0];
    }
    if (quantities) quantities->to_fields({fields.data(), 1}, 1);
  };
}

}  // namespace aprelax
