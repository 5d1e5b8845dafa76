#pragma once

#include "formula/stencil.hpp"
#include "formula/traced_vectors.hpp"
#include "transport/waves.hpp"

namespace aprelax {

/// Nothing sharpens a contact again, so its rise is at least this share of the larger difference.
/// That is less than the central rise unless the two differ by a fifth.
inline constexpr double kContactRise = 0.45;

inline constexpr double kTinyDivisor = 1e-300;

/// Keeps in rows what the loops of a nonlinear flux need to know of each cell: the two bounds on
/// its speeds, its flux, and then what describes its waves.
class CellWaves {
 public:
  using Values = traced::Values;

  /// The loops have these rows as their set number `set`.
  CellWaves(std::shared_ptr<const NonlinearFlux> flux, Waves of_flux, int set);

  const Waves waves;

  [[nodiscard]] Index row_count() const { return std::ssize(kept_); }

  /// Writes the rows, or only the speeds and the flux.
  void describe(States fields, Rows out, bool with_waves) const;

  /// These read the cell that lies `shift` to the right, in a loop.
  [[nodiscard]] Traced value(Stencil& loop, Expressions::Id id, Index shift = 0) const;
  [[nodiscard]] Values flux(Stencil& loop, Index shift = 0) const;
  [[nodiscard]] traced::Entries offsets(Stencil& loop, Index shift = 0) const;

  /// Returns half the monotonised central slope of each wave, from the differences behind the cell
  /// and ahead of it. A `steepness` of 1/2 makes it that of minmod.
  [[nodiscard]] Values limited_rises(Stencil& loop, const Values& behind, const Values& ahead,
                                     Traced steepness) const;

 private:
  /// Splits a vector among the cell's waves: the fast one and the slow one if there are two, and
  /// else the slowest, the fastest and the rest.
  [[nodiscard]] std::vector<Values> pieces(Stencil& loop, const Values& vector) const;

  std::shared_ptr<const NonlinearFlux> flux_;
  int set_;
  int count_;
  Expressions::Ids kept_;
  mutable std::array<std::optional<FieldProgram>, 2> programs_;
};

}  // namespace aprelax
