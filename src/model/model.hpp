#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "aprelax/model.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// A model's constants. Its relaxed fields are the last ones; the others are conserved.
struct ModelTraits {
  std::string name;
  std::vector<std::string> fields;
  int relaxed_count = 1;
  /// A field that must stay above zero, such as a density.
  std::optional<int> positive_field;
  /// What a wall does to each field: +1 or -1.
  std::vector<int> mirror_signs;
  /// Of the characteristic variables.
  std::vector<double> speeds;
  Matrix to_characteristic;
  Matrix to_fields;
  /// R = r (v - A), where r does not depend on v.
  bool has_linear_source = false;

  [[nodiscard]] int field_count() const { return static_cast<int>(fields.size()); }
  [[nodiscard]] int conserved_count() const { return field_count() - relaxed_count; }
  [[nodiscard]] double largest_speed() const;
  /// The flux is this times the fields.
  [[nodiscard]] Matrix flux_matrix() const;
  /// What a wall does to the characteristic variables.
  [[nodiscard]] Matrix mirror() const;
};

/// The update v <- v - deviation (v - A) - source R. A term of weight 0 is not evaluated.
struct RelaxationWeights {
  double deviation = 0;
  double source = 0;
};

/// A model as the schemes see it: its pointwise functions over rows of cells.
/// All of them read and write whole vectors, so up to kMaxLanes - 1 cells past the end.
class Model : public ModelTraits {
 public:
  explicit Model(ModelTraits traits) : ModelTraits(std::move(traits)) {}
  virtual ~Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  /// A and R from the fields, one row of `out` per relaxed field.
  virtual void equilibrium(Rows state, Rows out, Index cells) const = 0;
  virtual void source(Rows state, Rows out, Index cells) const = 0;
  /// Their derivatives with respect to one field.
  virtual void equilibrium_slope(Rows state, int field, Rows out, Index cells) const = 0;
  virtual void source_slope(Rows state, int field, Rows out, Index cells) const = 0;

  /// In place on the characteristic variables: an upwind step of dt / dx = `mesh_ratio`, then
  /// the relaxation. Returns false if the positive field may have reached zero.
  [[nodiscard]] virtual bool transport_and_relax(Rows f, Index cells, double mesh_ratio,
                                                 RelaxationWeights weights) const = 0;
  /// The relaxation alone.
  [[nodiscard]] virtual bool relax(Rows f, Index cells, RelaxationWeights weights) const = 0;
  /// A model's own kernel for the change that solves v + R(v) / per_stiffness = v0, where its
  /// source is linear or `per_stiffness` is 0. Returns as above, or nothing if it has no such
  /// kernel.
  [[nodiscard]] virtual std::optional<bool> linear_change(Rows /*f*/, Rows /*change*/,
                                                          Index /*cells*/,
                                                          double /*per_stiffness*/) const {
    return {};
  }
};

using ModelPtr = std::shared_ptr<const Model>;

/// Sets each relaxed field that is not `given` to its equilibrium.
void fill_in_equilibrium(const Model& model, const std::vector<bool>& given, Rows fields,
                         Index cells);

}  // namespace aprelax
