#include "formula/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formula/kernels.cpp"
#include <hwy/foreach_target.h>

#include "formula/interpreter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

void run_program(const FormulaProgram& program, Rows in, int inputs, Rows out, int outputs,
                 Index cells) {
  for (Index first = 0; first < cells; first += FormulaProgram::kCells) {
    const Index count = round_up(std::min(FormulaProgram::kCells, cells - first), kLanes);
    for (int k = 0; k < inputs; ++k) std::copy_n(in[k] + first, count, program.input(k));
    interpret(program, count);
    for (int k = 0; k < outputs; ++k) {
      for (Index c = 0; c < count; c += kLanes)
        store(load(program.output(k).at(c)), out[k] + first + c);
    }
  }
}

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

HWY_EXPORT(run_program);
HWY_EXPORT(formula_sweep);

void FormulaProgram::run(Rows in, Rows out, Index cells) const {
  HWY_DYNAMIC_DISPATCH(run_program)
  (*this, in, inputs_, out, static_cast<int>(outputs_.size()), cells);
}

void formula_sweep(const JinXinTransport& transport, const FormulaProgram& program, Rows f,
                   Index cells, double mesh_ratio, RelaxationWeights weights) {
  HWY_DYNAMIC_DISPATCH(formula_sweep)(transport, program, f, cells, mesh_ratio, weights);
}

}  // namespace aprelax
#endif
