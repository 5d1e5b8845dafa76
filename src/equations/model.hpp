#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "aprelax/model.hpp"
#include "equations/kinetics.hpp"
#include "support/interval.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// A quantity that must stay above zero, such as a density or a pressure.
struct Positive {
  std::string name;
  /// Where it is a sum of multiples of the fields; else empty.
  std::vector<double> weights{};
  /// Whether it may be exactly 0, as on a dry bed.
  bool may_vanish = false;

  /// What it must lie above.
  [[nodiscard]] double floor() const {
    return may_vanish ? -std::numeric_limits<double>::min() : 0;
  }
};

/// The constants of U_t + F(U)_x = -R(U) / eps.
struct ModelTraits {
  std::string name;
  std::vector<std::string> fields;
  /// The fields whose R determines that of all others. There may be none.
  std::vector<int> relaxed{};
  /// R = directions x (R of the relaxed fields). So this is [field][j], and it is 1 at relaxed[j]
  /// and 0 at the other relaxed fields.
  Matrix directions{};
  /// The (i, j) for which R of relaxed field i changes along direction j, with every (i, i).
  std::vector<std::pair<int, int>> couplings{};
  /// R is affine along the directions.
  bool has_linear_source = false;
  /// Beta bounds the spectral radius of the couplings, not only their diagonal.
  bool beta_bounds_spectrum = false;
  /// It has a Model::fused_step.
  bool has_fused_step = false;
  /// Otherwise Model::fused_step and Model::linear_change say true without looking.
  bool kernels_watch_positives = true;
  std::vector<Positive> positives{};
  /// Bounds them, for fields within intervals. The schemes are slower without it.
  std::function<void(std::span<const Interval> fields, std::span<Interval> out)> positive_ranges{};
  /// What a wall does to each field: +1 or -1.
  std::vector<int> mirror_signs{};

  /// The schemes step variables that are linear in the fields: for a linear flux the characteristic
  /// ones, which have these speeds. For a nonlinear flux they are the fields, and this is empty.
  /// A kinetic model has more of them than fields, and no `to_characteristic`.
  std::vector<double> speeds{};
  Matrix to_characteristic{};
  Matrix to_fields{};
  /// For a nonlinear flux: the bound on its speeds that sets the step.
  double speed_bound = 0;
  /// The names of the quantities that Model::derive gives.
  std::vector<std::string> derived{};

  [[nodiscard]] int field_count() const { return static_cast<int>(fields.size()); }
  [[nodiscard]] int relaxed_count() const { return static_cast<int>(relaxed.size()); }
  [[nodiscard]] int conserved_count() const { return field_count() - relaxed_count(); }
  [[nodiscard]] bool has_linear_flux() const { return !speeds.empty(); }
  [[nodiscard]] int variable_count() const {
    return has_linear_flux() ? static_cast<int>(speeds.size()) : field_count();
  }
  [[nodiscard]] bool is_kinetic() const { return variable_count() > field_count(); }
  /// The rows that describe what a relaxation changes: the relaxed fields, or all of f.
  [[nodiscard]] int collision_count() const {
    return is_kinetic() ? variable_count() : relaxed_count();
  }
  [[nodiscard]] double largest_speed() const;
  /// The fields that are not relaxed.
  [[nodiscard]] std::vector<int> unrelaxed() const;
  /// For each of those, the weights of the fields in the conserved quantity in which it alone of
  /// them has a part, of 1.
  [[nodiscard]] Matrix conserved_weights() const;
  /// The weights of the variables in the quantity that has these weights of the fields.
  [[nodiscard]] std::vector<double> on_variables(const std::vector<double>& weights) const;
  /// A linear flux is this times the fields.
  [[nodiscard]] Matrix flux_matrix() const;
  /// What a wall does to the variables.
  [[nodiscard]] Matrix mirror() const;
  /// Makes the last `count` fields the relaxed ones, all coupled, and the others conserved.
  void relax_last_fields(int count);
};

/// The update v <- v - deviation (v - A) - source R. A term of weight 0 is not evaluated.
struct RelaxationWeights {
  double deviation = 0;
  double source = 0;
};

/// A model as the schemes see it: its pointwise functions over rows of cells. `state` holds the
/// fields. All read and write whole vectors, so up to kMaxLanes - 1 cells past the end.
class Model : public ModelTraits {
 public:
  explicit Model(ModelTraits traits) : ModelTraits(std::move(traits)) {}
  virtual ~Model() = default;
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  /// One row of `out` per relaxed field: its value A in the equilibrium that has the state's
  /// conserved quantities, and its R.
  virtual void equilibrium(Rows state, Rows out, Index cells) const = 0;
  virtual void source(Rows state, Rows out, Index cells) const = 0;
  /// Their derivatives with respect to one field.
  virtual void equilibrium_slope(Rows state, int field, Rows out, Index cells) const = 0;
  virtual void source_slope(Rows state, int field, Rows out, Index cells) const = 0;
  /// The derivatives of R along the directions, one row for each of the couplings. The default
  /// serves relax_last_fields.
  virtual void coupling_slopes(Rows state, Rows out, Index cells) const;
  /// Both source() and coupling_slopes(), which may share their work.
  virtual void linearise_source(Rows state, Rows values, Rows slopes, Index cells) const;

  /// F, one row per field. With speeds, two more rows follow, with a lower and an upper bound on
  /// the eigenvalues of dF/dU; these are NaN where the flux is clearly not hyperbolic. The default
  /// serves a linear flux.
  virtual void flux(Rows state, Rows out, Index cells, bool with_speeds) const;
  /// One row for each of the positives. The default serves those that have weights.
  virtual void positive_values(Rows state, Rows out, Index cells) const;

  /// From the variables, one row for each of the `derived` names.
  virtual void derive(Rows /*variables*/, Rows /*out*/, Index /*cells*/) const {}
  /// Null unless it is kinetic.
  [[nodiscard]] virtual const Kinetics* kinetics() const { return nullptr; }

  /// The same model with another `speed_bound`, if it comes from a header.
  [[nodiscard]] virtual std::shared_ptr<const Model> with_speed_bound(double /*bound*/) const {
    return nullptr;
  }

  // A model may have faster kernels of its own, which work on the characteristic variables. They
  // return false if a positive quantity may have reached zero.

  /// In place: an upwind step of dt / dx = `mesh_ratio`, unless that is 0, and then the relaxation.
  [[nodiscard]] virtual bool fused_step(Rows /*f*/, Index /*cells*/, double /*mesh_ratio*/,
                                        RelaxationWeights /*weights*/) const {
    return false;
  }
  /// The change of each relaxed field that solves v + R(v) / per_stiffness = v0, where the source
  /// is linear or `per_stiffness` is 0. Nothing where it has no such kernel.
  [[nodiscard]] virtual std::optional<bool> linear_change(Rows /*f*/, Rows /*change*/,
                                                          Index /*cells*/,
                                                          double /*per_stiffness*/) const {
    return {};
  }
};

using ModelPtr = std::shared_ptr<const Model>;

/// The variables of one state. Those of a kinetic model are at equilibrium.
std::vector<double> variables_of(const Model& model, const std::vector<double>& fields);

/// In place: each state becomes the equilibrium that has its conserved quantities.
void equilibrate(const Model& model, Rows fields, Index cells);

}  // namespace aprelax
