#include "formula/formula_model.hpp"

#include "formula/kernels.hpp"
#include "model/compiled_model.hpp"

namespace aprelax {
namespace {

/// One formula and its derivatives by u and by v.
struct WithSlopes {
  WithSlopes(Expressions graph, Expressions::Id formula) : value(graph, 2, {formula}) {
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
  FormulaModel(SourceFormulas& formulas, double a)
      : Model(traits_of(JinXinTransport(a))),
        transport_(a),
        equilibrium_(formulas.graph, formulas.equilibrium),
        source_(formulas.graph, formulas.source),
        both_(formulas.graph, 2, {formulas.equilibrium, formulas.source}),
        without_source_(formulas.graph, 2, {formulas.equilibrium, formulas.graph.constant(0)}) {}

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
  [[nodiscard]] bool transport_and_relax(Rows f, Index cells, double mesh_ratio,
                                         RelaxationWeights weights) const override {
    formula_sweep(transport_, weights.source != 0 ? both_ : without_source_, f, cells, mesh_ratio,
                  weights);
    return true;
  }
  [[nodiscard]] bool relax(Rows f, Index cells, RelaxationWeights weights) const override {
    return transport_and_relax(f, cells, 0, weights);
  }

 private:
  JinXinTransport transport_;
  WithSlopes equilibrium_;
  WithSlopes source_;
  FormulaProgram both_;
  FormulaProgram without_source_;
};

}  // namespace

ModelPtr make_formula_model(SourceFormulas formulas, double a) {
  return std::make_shared<FormulaModel>(formulas, a);
}

}  // namespace aprelax
