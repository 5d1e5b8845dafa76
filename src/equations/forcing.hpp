#pragma once

#include <array>

#include "equations/field_program.hpp"
#include "equations/relaxation.hpp"
#include "formula/averages.hpp"

namespace aprelax {

/// Holds what acts on any model from outside, as functions of x and t. Each may be unset.
struct Forcing {
  /// Writes eps(x), which may be from 0 to inf.
  StateFunction local_eps{};
  /// These are the least and the largest eps in the domain, with or without `local_eps`.
  Extrema eps_range{};

  /// `source` writes a row of S for each of these fields.
  std::vector<int> sourced{};
  std::function<void(States fields, Rows out, double time)> source{};
  /// The schemes take S in two parts, in which these stand for its rough factors of x and t.
  std::vector<std::shared_ptr<const AveragedFormula>> coefficients{};
  std::shared_ptr<const FieldProgram> explicit_source{};
  /// If it is set, its implicit step takes the other part together with R.
  std::shared_ptr<const Relaxation> stiff{};
  /// The slopes of S may grow far beyond those that a coarse mesh shows.
  bool may_turn_stiff = false;

  /// These act on the fields at the left end and at the right.
  std::array<Inflow, 2> inflow{};
  /// An end that has these has an inflow too, which may leave all fields open.
  std::array<GivenFluxes, 2> fluxes{};

  /// What comes in at such an end is a function of what goes out.
  std::array<bool, 2> reflects{};

  /// Each returns whether its inflow is rough in time since the moment's history began.
  std::array<std::function<bool(const Moment&)>, 2> is_abrupt{};
  /// At such an end, what the inflow leaves open is taken from the edge cell. Continuing the slope
  /// there would feed on itself if a wave that comes in depends on it.
  std::array<bool, 2> copies_edge{};
  /// These say where averaging falls short.
  std::vector<std::string> warnings{};

  [[nodiscard]] bool relaxes() const {
    return eps_range.min < std::numeric_limits<double>::infinity();
  }
  /// At eps = 0 only the equilibrium counts, and R is never evaluated.
  [[nodiscard]] bool uses_relaxation_term() const { return eps_range.max > 0 && relaxes(); }
};

}  // namespace aprelax
