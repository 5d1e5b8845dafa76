#include "problem/exact_solutions.hpp"

#include <algorithm>
#include <cmath>

#include "formula/program.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax {
namespace {

const Option kExactField(kDataSection, "-exact_FIELD \"f(x,t)\"",
                         "an exact solution, for true errors; also the default data", Formula{},
                         {.role = Role::bound,
                          .replaced_by = {"-eps", "-bc", "-bc_left", "-bc_right"}});

/// A formula may use x, t, eps and the earlier fields that have one. A field without one is 0.
FormulaProgram exact_program(const std::vector<std::optional<FormulaText>>& formulas,
                             const Model& model, double eps, double time) {
  Expressions graph;
  Symbols symbols{{"x", graph.input(0)}, {"eps", graph.constant(eps)}};
  std::vector<Expressions::Id> fields;
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    const auto& formula = formulas[k];
    fields.push_back(formula ? at_time(*formula, time).parse(symbols, graph) : graph.constant(0));
    if (formula) symbols.emplace(model.fields[k], fields.back());
  }
  return {graph, 1, fields};
}

class ExactFormulas final : public PointProfile {
 public:
  ExactFormulas(const Setup& setup, double time)
      : PointProfile(static_cast<int>(setup.problem.exact.size())),
        field_count_(std::ssize(setup.problem.exact)),
        program_(exact_program(setup.problem.exact, *setup.model, setup.eps(), time)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    const RowBuffer work(field_count_ + 1, std::ssize(x));
    std::ranges::copy(x, work[0]);
    program_.run(work.rows(), work.rows().from_row(1), work.cells());
    copy_rows(work.rows().from_row(1), out, field_count_, work.cells());
  }

 private:
  Index field_count_;
  FormulaProgram program_;
};

/// Each characteristic variable moves at its own speed.
class Transported final : public PointProfile {
 public:
  Transported(Setup setup, double time)
      : PointProfile(setup.model->field_count()), setup_(std::move(setup)), time_(time) {}

  void point_values(std::span<const double> x, Rows out) const override {
    const Model& model = *setup_.model;
    const Index count = std::ssize(x);
    const RowBuffer data(model.field_count(), count);
    std::vector<double> feet(count);
    std::vector<int> mirrored(count);
    for (int j = 0; j < model.field_count(); ++j) std::fill_n(out[j], count, 0.0);
    for (int k = 0; k < model.field_count(); ++k) {
      for (Index i = 0; i < count; ++i) {
        std::tie(feet[i], mirrored[i]) = fold(x[i] - model.speeds[k] * time_);
      }
      setup_.initial->point_values(feet, data.rows());
      for (Index i = 0; i < count; ++i) {
        double f = 0;
        for (int j = 0; j < model.field_count(); ++j) {
          f += model.to_characteristic[k][j] * data[j][i] *
               (mirrored[i] != 0 ? model.mirror_signs[j] : 1);
        }
        for (int j = 0; j < model.field_count(); ++j) out[j][i] += model.to_fields[j][k] * f;
      }
    }
  }

 private:
  /// The point of the domain that supplies the data at x, and whether a wall has mirrored them.
  [[nodiscard]] std::tuple<double, bool> fold(double x) const {
    const Grid& grid = setup_.grid();
    const auto [left, right] = setup_.problem.boundaries;
    if (left == right && !is_open(left)) {
      const double period = grid.length() * (left == Boundary::wall ? 2 : 1);
      x -= period * std::floor((x - grid.left) / period);
    }
    const bool off_left = x < grid.left && left == Boundary::wall;
    const bool off_right = x > grid.right && right == Boundary::wall;
    if (off_left || off_right) x = 2 * (off_left ? grid.left : grid.right) - x;
    return {std::clamp(x, grid.left, grid.right), off_left || off_right};
  }

  Setup setup_;
  double time_;
};

}  // namespace

std::vector<std::optional<FormulaText>> read_exact_formulas(Options& options, const Model& model) {
  const std::vector<std::string> given = options.members(kExactField);
  if (given.empty()) return {};
  options.reserve_names({"t"}, "the time in " + given.front() + "; choose another name");
  FieldFormulas formulas = options.field_formulas(kExactField, model.fields, model.name);
  exact_program(formulas, model, 1, 1);  // parses, so that a fault is found now
  return formulas;
}

FormulaText at_time(FormulaText formula, double time) {
  formula.constants["t"] = time;
  formula.label += concat(" at t = ", time);
  return formula;
}

bool has_exact_field(const Problem& problem, Index field) {
  return problem.exact.empty() || problem.exact[field].has_value();
}

void check_exact_formulas(const Setup& setup) {
  const auto& formulas = setup.problem.exact;
  if (formulas.empty()) return;
  const Grid grid{setup.grid().left, setup.grid().right, 256};
  const double time = setup.clock.time(setup.last_step());
  const RowBuffer means(std::ssize(formulas), grid.cells);
  ExactFormulas(setup, time).cell_averages(grid, {0, grid.cells}, means.rows());
  for (Index k = 0; k < std::ssize(formulas); ++k) {
    const auto& formula = formulas[k];
    for (Index c = 0; formula && c < grid.cells; ++c) {
      if (std::isfinite(means[k][c])) continue;
      refuse(formula->subject, " has no finite value near x = ", grid.centre(c), " at t = ", time,
             ", eps = ", setup.eps());
    }
  }
}

ProfilePtr exact_solution(const Setup& setup, double time) {
  const Problem& problem = setup.problem;
  if (!problem.exact.empty()) return std::make_shared<ExactFormulas>(setup, time);
  const Forcing& forcing = setup.forcing;
  if (!problem.initial.has_point_values || problem.forcing.drives() || forcing.local_eps)
    return nullptr;
  if (forcing.relaxes()) return problem.model.exact ? problem.model.exact(setup, time) : nullptr;
  if (!setup.model->has_linear_flux() || setup.model->is_kinetic()) return nullptr;
  return std::make_shared<Transported>(setup, time);
}

}  // namespace aprelax
