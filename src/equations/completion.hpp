#pragma once

#include "equations/model.hpp"

// What follows from R = 0 by the implicit function theorem.
namespace aprelax {

/// Whether relaxation changes the relaxed fields only, so that the others are conserved.
bool relaxes_single_fields(const ModelTraits& model);

/// Sets each relaxed field that is not `given` so that it is in equilibrium with those that are.
void fill_in_equilibrium(const Model& model, const std::vector<bool>& given, Rows fields,
                         Index cells);

/// Model::equilibrium_slope for a model that has no formula for it.
void implicit_equilibrium_slope(const Model& model, Rows state, int field, Rows out, Index cells);

}  // namespace aprelax
