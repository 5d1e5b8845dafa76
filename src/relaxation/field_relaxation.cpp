// The relaxation of fields v toward A, which moves the other fields along fixed directions. An
// explicit step is v <- v - deviation (v - A) - source R (Filbet and Rambaud 2013), and an implicit
// one is backward Euler, v + length R(v) / eps = v0.
#include "relaxation/closed_forms.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "relaxation/completion.hpp"
#include "support/dense.hpp"

#define HWY_TARGET_INCLUDE "relaxation/field_relaxation.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// On entry, `change` holds the equilibrium A.
HWY_FLATTEN void explicit_change(const double* v, const double* source, WeightRows weights,
                                 double* change, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack on_deviation = load(weights.deviation + c);
    const Pack on_source = weights.source != nullptr ? load(weights.source + c) : Pack();
    const Pack pull =
        if_less(0.0, on_deviation, on_deviation * (load(change + c) - load(v + c)), 0.0);
    store(if_less(0.0, on_source, neg_mul_add(on_source, load(source + c), pull), pull),
          change + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

class FieldRelaxation final : public Relaxation {
 public:
  FieldRelaxation(RelaxationFormulas formulas, const Variables& variables, ClosedForms closed_forms,
                  bool bounds_spectrum)
      : formulas_(std::move(formulas)), closed_forms_(std::move(closed_forms)), fields_(variables) {
    relaxed = formulas_.relaxed;
    directions = formulas_.directions;
    weights = sparse(product(variables.from_fields, directions));
    change_count = static_cast<int>(relaxed.size());
    is_linear = formulas_.is_linear;
    is_smooth = formulas_.kinked.empty();
    has_known_equilibrium = formulas_.has_equilibrium();
    fuses_backward_step = closed_forms_.fuses_backward_step;
    // The rate of a typed system may vanish in places, as on a dry bed.
    if (bounds_spectrum)
      sound_rates = formulas_.couplings.size() > relaxed.size() ? Rates::any : Rates::not_negative;
  }

  [[nodiscard]] const RelaxationFormulas& formulas() const { return formulas_; }

  void explicit_step(States variables, WeightRows cell_weights) const override {
    const States fields = fields_(variables);
    const Rows change = work_.rows(fields.count);
    const Rows sources = change.from_row(change_count);
    // Forward Euler needs no equilibrium, and there may be none to find.
    if (has_known_equilibrium ||
        *std::max_element(cell_weights.deviation, cell_weights.deviation + fields.count) > 0)
      equilibrium(fields, change);
    if (cell_weights.source != nullptr) source(fields, sources);
    for (int j = 0; j < change_count; ++j) {
      APRELAX_DISPATCH(explicit_change, fields[relaxed[j]], sources[j], cell_weights, change[j],
                       fields.count);
    }
    for (Index k = 0; k < std::ssize(weights); ++k) {
      terms_.clear();
      for (const auto& [j, weight] : weights[k]) terms_.push_back({weight, change[j]});
      if (!terms_.empty()) update_row(variables[k], {}, terms_, fields.count);
    }
  }

  PositivityVerdict implicit_change(States variables, const ImplicitStep& step,
                                    Rows change) const override {
    const bool is_instant = step.is_instant();
    if (closed_forms_.change &&
        (is_instant || (closed_forms_.has_rates && step.local_eps == nullptr))) {
      const PositivityVerdict verdict =
          closed_forms_.change(variables, is_instant ? 0 : step.eps / step.length, change);
      if (closed_forms_.may_grow && !is_instant) mend_growth(variables, step, change);
      return verdict;
    }
    const States fields = fields_(variables);
    if (!is_instant || !has_known_equilibrium) {
      solver_.solve(fields, step, change);
      return {};
    }
    equilibrium(fields, change);
    for (int j = 0; j < change_count; ++j) {
      const ScaledRow less_v{-1, fields[relaxed[j]]};
      update_row(change[j], {}, {&less_v, 1}, fields.count);
    }
    return {};
  }

  void rates(States fields, Rows out) const override {
    const Rows slopes = coupling_rows_.rows(fields.count);
    couplings_(fields, slopes);
    std::fill_n(out[0], fields.count, HUGE_VAL);
    std::fill_n(out[1], fields.count, -HUGE_VAL);
    for (Index n = 0; n < std::ssize(formulas_.couplings); ++n) {
      if (formulas_.couplings[n].first != formulas_.couplings[n].second) continue;
      for (Index c = 0; c < fields.count; ++c) {
        out[0][c] = evaluate(Operation::min, out[0][c], slopes[n][c]);
        out[1][c] = evaluate(Operation::max, out[1][c], slopes[n][c]);
      }
    }
  }

  /// For any positive x, the largest (|C| x)_i / x_i bounds the spectral radius of the couplings C
  /// (Collatz 1942). Power iteration finds an x that takes the fields' units out of that bound.
  void rate_bound(States fields, Rows out) const override {
    // The bound only has to be good to the margin of beta.
    constexpr int kRounds = 20;
    // Keeping this share of x keeps it positive, and stops the iteration from oscillating.
    constexpr double kShift = 0.125;
    if (sound_rates != Rates::any) return Relaxation::rate_bound(fields, out);
    const Rows slopes = coupling_rows_.rows(fields.count);
    couplings_(fields, slopes);
    const RowBuffer x(change_count, fields.count);
    const RowBuffer y(change_count, fields.count);
    for (int i = 0; i < change_count; ++i) std::fill_n(x[i], fields.count, 1.0);
    for (int round = 0; round < kRounds; ++round) {
      for (Index n = 0; n < std::ssize(formulas_.couplings); ++n) {
        const auto [i, j] = formulas_.couplings[n];
        for (Index c = 0; c < fields.count; ++c) y[i][c] += std::abs(slopes[n][c]) * x[j][c];
      }
      for (Index c = 0; c < fields.count; ++c) {
        double largest = 0;
        for (int i = 0; i < change_count; ++i)
          largest = std::isnan(y[i][c]) ? INFINITY : std::max(largest, y[i][c] / x[i][c]);
        for (int i = 0; i < change_count; ++i) {
          if (largest > 0) x[i][c] = y[i][c] / largest + kShift * x[i][c];
          y[i][c] = 0;
        }
        out[0][c] = largest;
      }
    }
    if (!least_pivot_) least_pivot_.emplace(least_pivot(formulas_));
    (*least_pivot_)(fields, out.from_row(1));
  }

  void equilibrium(States fields, Rows out) const override {
    if (has_known_equilibrium) return equilibrium_(fields, out);
    solver_.solve(fields, {.length = HUGE_VAL}, out);
    for (int j = 0; j < change_count; ++j) {
      const ScaledRow v{1, fields[relaxed[j]]};
      update_row(out[j], {}, {&v, 1}, fields.count);
    }
  }

  void source(States fields, Rows out) const override { source_(fields, out); }

  void source_slope(States fields, int field, Rows out) const override {
    slopes(formulas_.source, field)(fields, out);
  }

  bool equilibrium_slope(States fields, int field, Rows out) const override {
    if (formulas_.has_equilibrium()) slopes(formulas_.equilibrium, field)(fields, out);
    return formulas_.has_equilibrium();
  }

  void complete(States fields, const std::vector<bool>& given) const override {
    std::vector<int> missing = relaxed;
    std::erase_if(missing, [&](int field) { return given[field]; });
    if (missing.empty()) return;
    if (!has_known_equilibrium || !relaxes_single_fields(directions))
      return completions_.try_emplace(missing, formulas_, missing).first->second(fields);
    fields.for_each_batch([&](Index /*first*/, States batch) {
      const Rows values = work_.rows(batch.count);
      equilibrium(batch, values);
      for (int j = 0; j < change_count; ++j) {
        if (!given[relaxed[j]]) std::copy_n(values[j], batch.count, batch[relaxed[j]]);
      }
    });
  }

 private:
  const FieldProgram& slopes(const Expressions::Ids& formulas, int field) const {
    const std::pair key(formulas, field);
    if (const auto found = slopes_.find(key); found != slopes_.end()) return found->second;
    Expressions& graph = *formulas_.graph;
    const Expressions::Ids derivatives = differentiate(graph, formulas, {{graph.input(field), 1}});
    return slopes_.emplace(key, formulas_.program(derivatives)).first->second;
  }

  /// A closed form leaves NaN where the state grows too fast for backward Euler.
  void mend_growth(States variables, const ImplicitStep& step, Rows change) const {
    const Rows followed = work_.rows(variables.count);
    bool is_solved = false;
    for (int j = 0; j < change_count; ++j) {
      if (all_finite(change[j], variables.count)) continue;
      if (!std::exchange(is_solved, true)) solver_.solve(fields_(variables), step, followed);
      for (Index c = 0; c < variables.count; ++c) {
        if (std::isnan(change[j][c])) change[j][c] = followed[j][c];
      }
    }
  }

  RelaxationFormulas formulas_;
  ClosedForms closed_forms_;
  FieldView fields_;
  CellSolver solver_{formulas_};
  FieldProgram source_ = formulas_.program(formulas_.source);
  FieldProgram equilibrium_ = formulas_.program(formulas_.equilibrium);
  FieldProgram couplings_ = formulas_.program(formulas_.coupling_slopes);
  /// Most runs need few of these, so each is built on first use.
  mutable std::map<std::pair<Expressions::Ids, int>, FieldProgram> slopes_;
  mutable std::map<std::vector<int>, Completion> completions_;
  mutable std::optional<FieldProgram> least_pivot_;
  Scratch work_{2 * std::ssize(formulas_.relaxed)};
  Scratch coupling_rows_{std::ssize(formulas_.couplings)};
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

std::shared_ptr<const Relaxation> make_field_relaxation(RelaxationFormulas formulas,
                                                        const Variables& variables,
                                                        ClosedForms closed_forms,
                                                        bool bounds_spectrum) {
  return std::make_shared<FieldRelaxation>(std::move(formulas), variables, std::move(closed_forms),
                                           bounds_spectrum);
}

std::shared_ptr<const Relaxation> with_sources(const Model& model, bool relaxes,
                                               const Expressions& graph,
                                               const std::map<int, Expressions::Id>& sources,
                                               int coefficients) {
  const RelaxationFormulas& own =
      dynamic_cast<const FieldRelaxation&>(*model.relaxation).formulas();
  const auto joint = std::make_shared<Expressions>(*own.graph);
  std::vector<int> fields = relaxes ? own.relaxed : std::vector<int>{};
  Matrix directions = relaxes ? own.directions : Matrix(own.field_count());
  Expressions::Ids terms = relaxes ? own.source : Expressions::Ids{};
  for (const auto& [field, source] : sources) {
    fields.push_back(field);
    for (int k = 0; k < own.field_count(); ++k) directions[k].push_back(k == field ? 1 : 0);
    terms.push_back(joint->apply(Operation::negate, joint->copy_of(graph, source)));
  }
  RelaxationFormulas formulas(joint, fields, directions, terms, true);
  formulas.source_count = static_cast<int>(sources.size());
  formulas.coefficient_count = coefficients;
  formulas.positives = own.positives;
  return make_field_relaxation(formulas, model.variables, {}, true);
}

}  // namespace aprelax
#endif
