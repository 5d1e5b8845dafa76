#include "schemes/pending_sweep.hpp"

namespace aprelax {

RowWeights local_weights(const ModelTraits& model, const std::vector<int>& sourced) {
  RowWeights weights(model.variable_count());
  if (model.is_kinetic()) {
    for (int k = 0; k < model.variable_count(); ++k) weights[k] = {{k, 1}};
    return weights;
  }
  for (int k = 0; k < model.field_count(); ++k) {
    const std::vector<double>& of_field = model.to_characteristic[k];
    for (int j = 0; j < model.relaxed_count() + std::ssize(sourced); ++j) {
      double weight = j < model.relaxed_count() ? 0 : of_field[sourced[j - model.relaxed_count()]];
      for (int field = 0; field < model.field_count() && j < model.relaxed_count(); ++field)
        weight += of_field[field] * model.directions[field][j];
      if (weight != 0) weights[k].emplace_back(j, weight);
    }
  }
  return weights;
}

}  // namespace aprelax
