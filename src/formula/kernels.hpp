#pragma once

#include "formula/program.hpp"
#include "model/model.hpp"
#include "models/jinxin.hpp"

namespace aprelax {

/// The Jin-Xin sweep around a program from (u, v) to (A, R).
/// A `mesh_ratio` of 0 leaves the relaxation alone.
void formula_sweep(const JinXinTransport& transport, const FormulaProgram& program, Rows f,
                   Index cells, double mesh_ratio, RelaxationWeights weights);

}  // namespace aprelax
