#pragma once

#include "problem/setup.hpp"

namespace aprelax {

/// Cells with different states, for a test that finds eigenvalues: those with a field's extremes,
/// and about `tries` more. There are fewer for a model of many fields.
std::vector<Index> cells_to_try(const Model& model, Rows fields, Index cells, Index tries);

/// The sub-characteristic condition of any model: long waves on an equilibrium must not grow. Warns
/// if they do on those of the data, or of the states that a pilot run reaches.
void check_linear_stability(Setup& setup, const DataSample& sample);

}  // namespace aprelax
