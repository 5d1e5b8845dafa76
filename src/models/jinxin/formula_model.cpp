#include "models/jinxin/formula_model.hpp"

#include "formula/program.hpp"
#include "model/header_traits.hpp"
#include "models/jinxin/equations.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/jinxin/formula_model.cpp"
#include <hwy/foreach_target.h>

#include "formula/interpreter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// The sweep around a program from (u, v) to (A, R). A `mesh_ratio` of 0 only relaxes.
HWY_FLATTEN void formula_sweep(const JinXinTransport& shared, const FormulaProgram& program, Rows f,
                               Index cells, double mesh_ratio, RelaxationWeights weights) {
  const JinXinTransport transport = shared;  // a local copy cannot alias the rows
  const bool relaxes = weights.deviation != 0 || weights.source != 0;
  const FormulaProgram::Operand equilibrium = program.output(0);
  const FormulaProgram::Operand source = program.output(1);
  double* u = program.input(0);
  double* v = program.input(1);
  Pack left = load(f[0] - 1);
  for (Index first = 0; first < cells; first += FormulaProgram::kCells) {
    const Index count = std::min(FormulaProgram::kCells, cells - first);
    double* w = f[0] + first;
    double* z = f[1] + first;
    const Pack courant = transport.speeds()[0] * mesh_ratio;
    for (Index c = 0; c < count; c += kLanes) {
      std::array moved{load_once(w + c), load_once(z + c)};
      if (mesh_ratio != 0) {
        moved = {mul_add(courant, left - moved[0], moved[0]),
                 mul_add(courant, load(z + c + 1) - moved[1], moved[1])};
        left = load(w + c + kLanes - 1);  // before this vector's last cell is overwritten
        store(moved[0], w + c);
        store(moved[1], z + c);
      }
      const auto fields = transport.to_fields(moved);
      store(fields[0], u + c);
      store(fields[1], v + c);
    }
    if (!relaxes) continue;
    interpret(program, count);
    const Pack deviation_weight = weights.deviation;
    const Pack source_weight = weights.source;
    for (Index c = 0; c < count; c += kLanes) {
      const Pack change = mul_add(source_weight, load(source.at(c)),
                                  deviation_weight * (load(v + c) - load(equilibrium.at(c))));
      store(load(w + c) + change, w + c);
      store(load(z + c) - change, z + c);
    }
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

namespace {

HWY_EXPORT(formula_sweep);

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
        without_source_(formulas.graph, 2, {formulas.equilibrium, formulas.graph.constant(0)}) {
    has_linear_source =
        is_affine(formulas.graph, formulas.source, std::array{formulas.graph.input(1)});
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
  [[nodiscard]] bool fused_step(Rows f, Index cells, double mesh_ratio,
                                RelaxationWeights weights) const override {
    HWY_DYNAMIC_DISPATCH(formula_sweep)
    (transport_, weights.source != 0 ? both_ : without_source_, f, cells, mesh_ratio, weights);
    return true;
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
#endif
