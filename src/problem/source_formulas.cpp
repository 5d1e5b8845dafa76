// A source is evaluated at points, where that resolves it. Otherwise it is written as a sum of
// products, and each rough factor of x and t becomes a coefficient that is averaged.
#include <algorithm>
#include <utility>

#include "formula/analysis.hpp"
#include "formula/separation.hpp"
#include "problem/field_functions.hpp"
#include "problem/forcing_formulas.hpp"
#include "relaxation/closed_forms.hpp"

namespace aprelax {
namespace {

class SourceBuilder {
 public:
  SourceBuilder(const Problem& problem, const Model& model, const Resolution& resolution,
                Forcing& forcing)
      : problem_(problem), model_(model), resolution_(resolution), forcing_(forcing) {}

  void build(bool solves) {
    const Symbols symbols = function_symbols(model_.fields, problem_.solved_eps(), graph_);
    Expressions::Ids whole;
    for (const int field : std::exchange(forcing_.sourced, {})) {
      Products of_model;
      const Expressions::Id rest =
          problem_.model.takes_products
              ? parse_source(formula(field), symbols, graph_, field, of_model)
              : formula(field).parse(symbols, graph_);
      if (!of_model.empty() && graph_.equals(rest, 0)) continue;
      forcing_.sourced.push_back(field);
      whole.push_back(rest);
    }
    if (whole.empty()) return;
    const auto program =
        std::make_shared<FieldProgram>(graph_, count_, with_vacuum_limits(graph_, whole, count_));
    forcing_.source = [program](States fields, Rows out, double time) {
      (*program)(fields, out, time);
    };

    Expressions::Ids explicit_parts;
    std::map<int, Expressions::Id> implicit_parts;
    for (std::size_t j = 0; j < whole.size(); ++j) {
      const int field = forcing_.sourced[j];
      const auto [pulses, rest] = split(field, whole[j]);
      forcing_.may_turn_stiff =
          forcing_.may_turn_stiff || !is_piecewise_polynomial(graph_, whole[j], count_);
      const bool is_solved = solves && has_fields(rest);
      if (is_solved) implicit_parts[field] = rest;
      explicit_parts.push_back(is_solved ? pulses : graph_.apply(Operation::add, pulses, rest));
    }
    const auto coefficients = static_cast<int>(coefficients_.size());
    forcing_.explicit_source =
        coefficients == 0 && implicit_parts.empty()
            ? program
            : std::make_shared<FieldProgram>(
                  graph_, count_, with_vacuum_limits(graph_, explicit_parts, count_), coefficients);
    if (!implicit_parts.empty())
      forcing_.stiff =
          with_sources(model_, forcing_.relaxes(), graph_, implicit_parts, coefficients);
  }

 private:
  [[nodiscard]] const FormulaText& formula(int field) const {
    return *problem_.forcing.sources[field];
  }

  [[nodiscard]] bool has_fields(Expressions::Id id) const {
    return std::ranges::any_of(inputs_of(graph_, id), [&](int input) { return input < count_; });
  }

  /// Renumbers the inputs of formulas that have no fields.
  Expressions::Ids of_x_and_t(const Expressions::Ids& formulas) {
    return substitute(
        graph_, formulas,
        {{graph_.input(count_), graph_.input(0)}, {graph_.input(count_ + 1), graph_.input(1)}});
  }

  bool is_rough(const Expressions::Ids& formulas) {
    const Expressions::Ids parts = of_x_and_t(forcing_parts(graph_, formulas, count_));
    return !parts.empty() && !is_resolved(roughness_test(graph_, parts), resolution_);
  }

  Expressions::Id coefficient(int field, Expressions::Id factor) {
    const auto [entry, is_new] = coefficients_.try_emplace(
        factor, graph_.input(count_ + 2 + static_cast<int>(coefficients_.size())));
    if (is_new)
      forcing_.coefficients.push_back(
          averaged(graph_, of_x_and_t({factor})[0], formula(field), resolution_, forcing_));
    return entry->second;
  }

  /// Returns the sum of the rough terms that have no fields, and that of all others.
  std::pair<Expressions::Id, Expressions::Id> split(int field, Expressions::Id source) {
    using Op = Operation;
    const Expressions::Id zero = graph_.constant(0);
    const std::vector<Product> products = separate(graph_, source, count_);
    // A bell may show only once it has been taken out of an exponential of the fields.
    Expressions::Ids parts{source};
    for (const Product& product : products)
      parts.insert(parts.end(), product.forcing.begin(), product.forcing.end());
    if (!is_rough(parts)) return {zero, source};
    std::pair sums(zero, zero);
    for (const auto& [factors, rest] : products) {
      if (is_rough({rest})) {
        forcing_.warnings.push_back(
            formula(field).subject +
            " changes abruptly in x or t inside a function of the fields, where it cannot be "
            "averaged over a cell and a step; write it as a product, or make sure that the mesh "
            "resolves it");
      }
      Expressions::Id term = rest;
      bool is_averaged = false;
      for (Expressions::Id factor : factors) {
        if (is_rough({factor})) {
          factor = coefficient(field, factor);
          is_averaged = true;
        }
        // Where a factor switches a term off, the others need have no value.
        term = graph_.apply(Op::select, factor, graph_.apply(Op::multiply, factor, term), zero);
      }
      forcing_.may_turn_stiff = forcing_.may_turn_stiff || (is_averaged && has_fields(rest));
      Expressions::Id& sum = is_averaged && !has_fields(rest) ? sums.first : sums.second;
      sum = graph_.apply(Op::add, sum, term);
    }
    return sums;
  }

  const Problem& problem_;
  const Model& model_;
  Resolution resolution_;
  Forcing& forcing_;
  int count_ = model_.field_count();
  Expressions graph_;
  /// It gives the input that stands for each rough factor.
  std::map<Expressions::Id, Expressions::Id> coefficients_;
};

}  // namespace

void add_sources(const Problem& problem, const Model& model, const Resolution& resolution,
                 bool solves, Forcing& forcing) {
  if (!forcing.sourced.empty()) SourceBuilder(problem, model, resolution, forcing).build(solves);
}

std::shared_ptr<const AveragedFormula> averaged(const Expressions& graph, Expressions::Id id,
                                                const FormulaText& text,
                                                const Resolution& resolution, Forcing& forcing) {
  // A formula that oscillates too fast does so in many places, so a few are enough to try.
  constexpr int kTries = 16;
  auto formula = std::make_shared<AveragedFormula>(graph, id);
  const RowBuffer rows(2, 1);
  for (int n = 0; n < kTries; ++n) {
    const double share = (n + 0.5) / kTries;
    const double t = std::lerp(resolution.t.min, resolution.t.max, share);
    rows[0][0] = std::lerp(resolution.x.min, resolution.x.max, share);
    if ((*formula)(rows[0], rows[0], 1, resolution.dx, {t, t, t + resolution.dt}, rows[1], nullptr))
      continue;
    forcing.warnings.push_back(
        text.subject +
        " changes too often within a cell or a step for its average to be accurate; "
        "use more cells, or a shorter -ts_dt");
    break;
  }
  return formula;
}

}  // namespace aprelax
