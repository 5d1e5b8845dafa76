#pragma once

#include <optional>
#include <string>

#include "equations/states.hpp"
#include "support/interface.hpp"
#include "tiles/tile.hpp"

namespace aprelax {

/// An explicit step is v <- v - deviation (v - A) - source R. A term of weight 0 is left out.
struct RelaxationWeights {
  double deviation = 0;
  double source = 0;
  /// A fused step may take backward Euler over this length / eps instead.
  double backward = 0;
};

/// Holds those weights for each cell. `source` is null if it would be 0 in all of them.
struct WeightRows {
  const double* deviation = nullptr;
  const double* source = nullptr;
};

/// An implicit step solves U + length R(U) / eps = U0, for any eps from 0 to inf.
struct ImplicitStep {
  /// An infinite length leads to the equilibrium.
  double length = 0;
  double eps = 0;
  /// If eps varies, this row takes its place.
  const double* local_eps = nullptr;
  /// If this is above 0, the step follows U' = -R(U) / eps to this relative error, in place of
  /// backward Euler. A closed form may ignore it, since it ends where that path does.
  double path_tolerance = 0;
  /// Sources that are solved with R take these.
  double time = 0;
  Rows coefficients{};

  [[nodiscard]] bool is_instant() const;
  /// The step solves keep (U - U0) + pull R = 0. Writes keep = 1 / (1 + length / eps) and
  /// pull = 1 - keep. Neither can be had from the other, as the units of R may make either tiny.
  void write_shares(Rows shares, Index cells) const;
};

/// A kernel may find out for free whether the positive quantities are so. Otherwise it has no
/// value.
using PositivityVerdict = std::optional<bool>;

/// This operator stands for R(U, x) / eps.
class Relaxation : public Interface {
 public:
  /// Says what sign the rates of a sound R have, on the data and their equilibria.
  enum class Rates { positive, not_negative, any };

  /// The R of these fields determines that of all others. There may be none.
  std::vector<int> relaxed;
  /// The R of all fields is this matrix times that of the relaxed ones.
  Matrix directions;
  /// A step's change has `change_count` rows, and this matrix maps them to the variables.
  SparseMatrix weights;
  int change_count = 0;
  /// R is affine along the directions.
  bool is_linear = false;
  /// R has no test and no function such as abs.
  bool is_smooth = true;
  /// The equilibrium has a formula. Otherwise it is costly, and NaN where there is none.
  bool has_known_equilibrium = true;
  /// The model's fused step can take backward Euler.
  bool fuses_backward_step = false;
  /// Its implicit step also takes a source that does not scale with 1 / eps.
  bool includes_source = false;
  Rates sound_rates = Rates::positive;
  std::string rate_symbol = "dR/dv";

  /// Relaxes the variables in place.
  virtual void explicit_step(States variables, WeightRows cell_weights) const = 0;
  /// Writes the rows of the step's change, and leaves the variables as they are.
  virtual PositivityVerdict implicit_change(States variables, const ImplicitStep& step,
                                            Rows change) const = 0;
  /// Writes the least and the largest rate of relaxation, per unit of t / eps.
  virtual void rates(States fields, Rows out) const = 0;
  /// Writes what beta must bound, and then the slowest rate. Where relaxed fields are coupled, that
  /// may be far below the least of `rates`.
  virtual void rate_bound(States fields, Rows out) const;

  // These write a row for each relaxed field, so a relaxation without any need not define them.

  /// Writes the values A in the equilibrium that has the state's conserved quantities.
  virtual void equilibrium(States /*fields*/, Rows /*out*/) const {}
  virtual void source(States /*fields*/, Rows /*out*/) const {}
  virtual void source_slope(States /*fields*/, int /*field*/, Rows /*out*/) const {}
  /// Returns false, and writes nothing, where A has no formula.
  virtual bool equilibrium_slope(States /*fields*/, int /*field*/, Rows /*out*/) const {
    return false;
  }
  /// Sets each relaxed field that is not `given` so that it is in equilibrium with those that are,
  /// or to NaN. Its value on entry is a first guess.
  virtual void complete(States /*fields*/, const std::vector<bool>& /*given*/) const {}

  /// Replaces each state by the equilibrium that has its conserved quantities.
  void equilibrate(States fields) const;
  [[nodiscard]] std::vector<int> unrelaxed() const;
  /// Returns, for each field that is not relaxed, the weights of the conserved quantity in which it
  /// has the weight 1 and the other such fields have none.
  [[nodiscard]] Matrix conserved_weights() const;
};

/// Returns whether only the relaxed fields change, so that each other field is conserved.
bool relaxes_single_fields(const Matrix& directions);

}  // namespace aprelax
