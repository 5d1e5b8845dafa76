#pragma once

#include "aprelax/model.hpp"
#include "equations/admissible_set.hpp"
#include "equations/forcing.hpp"
#include "equations/outputs.hpp"
#include "equations/relaxation.hpp"
#include "equations/transport.hpp"
#include "formula/coefficients.hpp"

namespace aprelax {

/// A field is carried by a sum of fields if the fluxes of both are one velocity times themselves.
struct Carried {
  int field = 0;
  /// These are the weights of that sum.
  std::vector<double> carrier;
};

/// Holds the ranges of some states.
struct StateRanges {
  std::vector<Extrema> conserved;
  /// These are the ranges of the variables, in the states and in their equilibria. The second
  /// repeat the first unless the model `has_equilibrium_curve`. A range is
  /// infinite if a state has no equilibrium.
  std::vector<Extrema> variables;
  std::vector<Extrema> relaxed_variables;
  /// Each carried field has a ratio to its carrier in this range.
  std::vector<Extrema> ratios{};

  void include(const Model& model, States fields);
  /// Returns the size of each variable, against which its rounding is judged. It takes in what the
  /// other variables can give it, and is 0 only where nothing is known. A model that uses x needs
  /// the `domain`.
  [[nodiscard]] std::vector<double> scales(const Model& model, const Grid& domain = {}) const;
  /// Returns the range of a single conserved quantity.
  [[nodiscard]] Extrema of_u() const { return conserved.empty() ? Extrema{} : conserved[0]; }
};

/// Takes an upwind step of dt / dx = `mesh_ratio`, unless that is 0, and then the explicit step of
/// the relaxation, in place and in one pass over the variables.
using FusedStep = std::function<PositivityVerdict(States variables, double mesh_ratio,
                                                  RelaxationWeights weights)>;

/// A model of U_t + F(U, x)_x = -R(U, x) / eps is its names and its operators. The operators keep
/// rows to work in, so one thread may use a model at a time.
class Model {
 public:
  std::string name;
  std::vector<std::string> fields;
  /// A wall multiplies each field by +1 or -1.
  std::vector<int> mirror_signs;
  Variables variables;
  Positives positives{};
  std::vector<Carried> carried{};
  /// Otherwise nobody needs to work out the x of its states.
  bool uses_x = false;
  CoefficientFormulas coefficients{};

  std::shared_ptr<const Transport> transport{};
  std::shared_ptr<const Relaxation> relaxation{};
  /// Returns the set that the solution from data in these ranges stays in, or null if there is
  /// none.
  std::function<AdmissibleSetPtr(const Model&, const StateRanges&, const Forcing&, Boundaries)>
      admissible_set{};
  Outputs outputs{};
  /// It may be unset. It does what the transport and the relaxation would, only faster.
  FusedStep fused_step{};
  /// That step works in so many rows besides the variables.
  Index fused_rows = 0;

  [[nodiscard]] int field_count() const { return static_cast<int>(fields.size()); }
  [[nodiscard]] int variable_count() const { return variables.count(); }
  /// Counts the rows of a cell's state, which are the variables and then the coefficients.
  [[nodiscard]] int cell_rows() const { return variable_count() + coefficients.count(); }
  [[nodiscard]] bool has_products() const { return !transport->product_fields.empty(); }
  [[nodiscard]] int relaxed_count() const { return static_cast<int>(relaxation->relaxed.size()); }
  [[nodiscard]] int conserved_count() const { return field_count() - relaxed_count(); }
  [[nodiscard]] bool has_relaxation() const { return relaxation->change_count > 0; }
  [[nodiscard]] bool has_linear_flux() const { return !transport->speeds.empty(); }

  /// Returns whether the equilibria have a formula, or form one curve that is cheap to find.
  [[nodiscard]] bool has_equilibrium_curve() const {
    return relaxation->has_known_equilibrium ||
           (conserved_count() == 1 && (relaxed_count() == 1 || relaxation->is_linear));
  }

  /// Returns the weights of the variables in the quantity that has these weights of the fields.
  [[nodiscard]] std::vector<double> on_variables(const std::vector<double>& weights) const;
  /// Returns "rho", or "fp - fm" for a sum of fields.
  [[nodiscard]] std::vector<std::string> conserved_names() const;
  /// Returns "h = 1, q = 0.5" for the `chosen` fields of the first state, or else for all.
  [[nodiscard]] std::string describe(States state, std::vector<int> chosen = {}) const;
};

using ModelPtr = std::shared_ptr<const Model>;

/// Holds U_t + F(U, x)_x = S(U, x, t) - R(U, x) / eps(x) on a mesh, and what the data imply.
struct Equations {
  ModelPtr model;
  Forcing forcing{};
  Grid grid{};
  bool periodic = true;
  /// Each variable is of this size.
  std::vector<double> scales = std::vector<double>(model->variable_count());
  Inflections inflections{};

  /// It is null where nothing is to be kept, and for a scheme without a limiter.
  AdmissibleSetPtr admissible{};
  /// A scheme with a limiter keeps the model's carried fields to these ratios, if there are any.
  std::vector<Extrema> ratios{};

  [[nodiscard]] bool relaxes() const { return model->has_relaxation() && forcing.relaxes(); }
};

}  // namespace aprelax
