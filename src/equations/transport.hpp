#pragma once

#include <functional>
#include "equations/positives.hpp"
#include "support/interface.hpp"
#include "tiles/reconstruction.hpp"

namespace aprelax {

/// At an inflection, the flux of a single conserved quantity changes between convex and concave.
struct Inflection {
  /// This interval holds it.
  Extrema place;
  /// The slope of the flux has this extremum there.
  double speed = 0;
};

/// Says what a system does that sharp slopes would get wrong.
enum class Caution {
  none,
  /// A wave is not genuinely nonlinear.
  turning_wave,
  /// Stiff relaxation leaves only waves that are far slower than the frozen ones.
  slow_equilibrium
};

/// Holds the inflections of the limit flux in and near the `range` of the conserved quantity.
struct Inflections {
  Extrema range;
  std::vector<Inflection> places{};
  Caution caution = Caution::none;
  /// With any caution, each variable has a range of about this width.
  std::vector<double> widths{};
};

/// Says which numerical fluxes a scheme wants of a tile. Rows are numbered as the tile's cells are.
struct FluxRequest {
  Reconstruction reconstruction = Reconstruction::constant;
  /// It asks for Lax-Friedrichs fluxes in place of upwind ones, where those suit the model.
  bool is_central = false;
  /// The scheme will itself reconstruct any upwind faces that need nothing more.
  bool may_leave_faces = false;

  const PositivityTest* positives = nullptr;
  std::span<const Inflection> inflections{};
  /// Each variable is of this size.
  std::vector<double> scales{};

  Moment time{};
  /// These rows hold the x of each cell and of its left face, and may be null as in States.
  const double* centres = nullptr;
  const double* faces = nullptr;
  /// It is null where the entropy guard marks no cell.
  const double* roughness = nullptr;
  /// With Hancock's reconstruction, the faces are taken half a step of this dt / dx on.
  double mesh_ratio = 0;
  /// A linear flux predicts this fraction of the way there, and extrapolates. With 2 that is the
  /// implicit midpoint rule. With 1 it is backward Euler, which a kink in R cannot mislead.
  double extrapolation = 2;
  /// The transport predicts states for the valid cells and their neighbours, and this adds the
  /// other terms for the same `share` of the step. A cell's change up to the middle of the step is
  /// the sum of the changes to such states, each times its `weight`. It is unset if the flux alone
  /// changes
  /// the state, and there is neither inflow nor a guard.
  std::function<void(Tile& predicted, double share, double weight)> complete{};
};

/// Holds one variable's flux through each cell's left face, and through the last one's right face.
struct FaceFluxes {
  /// The flux is `scale` times this row. It is null where it is left to the scheme.
  const double* high = nullptr;
  /// This row is of first order, and may be a part of the tile. A variable at rest has neither.
  const double* low = nullptr;
  double scale = 0;
  /// If this row is set, it is added to the row `high` times its weight.
  const double* offset = nullptr;
  double weight = 1;
  /// If this row is set, it takes the place of `high`. It holds the flux times the request's
  /// dt / dx, and the scheme may change it.
  double* weighed = nullptr;
};

struct TileFluxes {
  std::span<const FaceFluxes> variables;
  /// If the wave speeds vary, these two rows bound those of each cell.
  Rows speeds{};

  /// A product makes the flux that enters the cell on a face's right differ from the one above,
  /// which leaves the cell on its left. There is one for each of the `product_fields`.
  std::span<const FaceFluxes> entering{};
};

/// This operator stands for F(U, x)_x and the non-conservative products.
class Transport : public Interface {
 public:
  /// If the flux is linear, each variable moves at one of these speeds. Otherwise there are none.
  std::vector<double> speeds;
  /// A wall multiplies the variables by this matrix.
  SparseMatrix mirror;
  /// The equations of these fields have products.
  std::vector<int> product_fields;

  /// While it is set, a nonlinear flux takes plain HLL with the bounds of the traces. The steps of
  /// a checkpoint that holds no derived values were worked out so.
  mutable bool takes_first_method = false;

  virtual void flux(States fields, Rows out) const = 0;
  /// Returns dF/dU, with what the products add, in the first of the states.
  [[nodiscard]] virtual Matrix jacobian(States fields) const = 0;
  /// Writes a lower and an upper bound on the eigenvalues of dF/dU. They are NaN where the flux is
  /// clearly not hyperbolic.
  virtual void wave_speeds(States fields, Rows out) const = 0;

  /// The tile must have its ghosts. The result lasts until the next call.
  virtual TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const = 0;
  /// Ends the step of the last fluxes, which allowed waves up to the `fastest`. Speeds that vary
  /// set those of the tile.
  virtual void finish(Tile& /*tile*/, double /*fastest*/) const {}

  [[nodiscard]] virtual DomainEnd wall(Index outward) const {
    return {.kind = Boundary::wall, .outward = outward, .mirror = mirror, .is_closed = true};
  }
  /// Returns what the walls prescribe, which may change in time.
  [[nodiscard]] virtual std::vector<double> wall_data(const Moment& /*moment*/) const { return {}; }
  /// Turns an inflow of the fields into one of the variables.
  [[nodiscard]] virtual Inflow inflow(const Inflow& of_fields, Index outward) const = 0;

  /// Returns DomainEnd::coefficient_steps, from the data in the edge cell and the next.
  [[nodiscard]] virtual std::vector<double> coefficient_steps(Rows /*last_two*/,
                                                              Index /*outward*/) const {
    return {};
  }

  /// Makes an end with inflow pass these fluxes. It refuses fluxes that cannot be given there.
  virtual void give_fluxes(const GivenFluxes& fluxes, DomainEnd& end) const { end.fluxes = fluxes; }
};

}  // namespace aprelax
