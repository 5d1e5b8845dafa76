#include "families/jinxin/formula_model.hpp"

#include "equations/header_traits.hpp"
#include "families/jinxin/equations.hpp"
#include "formula/fused_formulas.hpp"

namespace aprelax {
namespace {

/// One formula and its derivatives by u and by v.
struct WithSlopes {
  WithSlopes(Expressions& graph, Expressions::Id formula) : value(graph, 2, {formula}) {
    for (const int field : {0, 1}) {
      const Expressions::Id slope = differentiate(graph, formula, graph.input(field));
      slopes.emplace_back(graph, 2, std::vector{slope});
    }
  }

  FormulaProgram value;
  std::vector<FormulaProgram> slopes;
};

class FormulaModel final : public Model {
 public:
  FormulaModel(SourceFormulas formulas, double a)
      : Model(traits_of(JinXinTransport(a))),
        graph_(std::move(formulas.graph)),
        rate_(differentiate(graph_, formulas.source, graph_.input(1))),
        equilibrium_(graph_, formulas.equilibrium),
        source_(graph_, formulas.source),
        linearised_(graph_, 2, {formulas.source, rate_}),
        fused_(*this, graph_, {{formulas.equilibrium}, {formulas.source}, {rate_}}) {
    has_linear_source = is_affine(graph_, formulas.source, std::array{graph_.input(1)});
  }

  void equilibrium(Rows state, Rows out, Index cells) const override {
    equilibrium_.value.run(state, out, cells);
  }
  void source(Rows state, Rows out, Index cells) const override {
    source_.value.run(state, out, cells);
  }
  void equilibrium_slope(Rows state, int field, Rows out, Index cells) const override {
    equilibrium_.slopes[field].run(state, out, cells);
  }
  void source_slope(Rows state, int field, Rows out, Index cells) const override {
    source_.slopes[field].run(state, out, cells);
  }
  void linearise_source(Rows state, Rows values, Rows slopes, Index cells) const override {
    linearised_.run(state, values, 1, slopes, cells);
  }
  [[nodiscard]] bool fused_step(Rows f, Index cells, double mesh_ratio,
                                RelaxationWeights weights) const override {
    fused_.step(f, cells, mesh_ratio, weights);
    return true;
  }
  [[nodiscard]] std::optional<bool> linear_change(Rows f, Rows change, Index cells,
                                                  double per_stiffness) const override {
    return fused_.linear_change(f, change, cells, per_stiffness);
  }

 private:
  Expressions graph_;
  /// dR/dv
  Expressions::Id rate_;
  WithSlopes equilibrium_;
  WithSlopes source_;
  FormulaProgram linearised_;
  FusedFormulas fused_;
};

}  // namespace

ModelPtr make_formula_model(SourceFormulas formulas, double a) {
  return std::make_shared<FormulaModel>(std::move(formulas), a);
}

}  // namespace aprelax
