#include <algorithm>

#include "formula/program.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formula/interpreter.cpp"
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

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(run_program);

void FormulaProgram::run(Rows in, Rows out, Index cells) const {
  HWY_DYNAMIC_DISPATCH(run_program)
  (*this, in, inputs_, out, static_cast<int>(outputs_.size()), cells);
}

void FormulaProgram::run_batch(Rows out, Index cells) const {
  HWY_DYNAMIC_DISPATCH(run_program)(*this, {}, 0, out, static_cast<int>(outputs_.size()), cells);
}

}  // namespace aprelax
#endif
