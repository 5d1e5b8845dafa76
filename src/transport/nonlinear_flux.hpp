#pragma once

#include <optional>

#include "equations/field_program.hpp"
#include "equations/transport.hpp"
#include "formula/products.hpp"

namespace aprelax {

/// A variance of the speeds that is negative by less than this share of its terms is rounding.
inline constexpr double kSpreadNoise = 1e-6;

/// Returns J times a direction. Here and below, J is dF/dU with what the products add to it.
Expressions::Ids jacobian_along(Expressions& graph, const Expressions::Ids& flux,
                                const Products& products, const Direction& direction);

/// Returns formulas for a lower and an upper bound on the eigenvalues of J, where field k is
/// input k. They are NaN where the traces show that some eigenvalues are complex.
Expressions::Ids wave_speed_bounds(Expressions& graph, const Expressions::Ids& flux,
                                   const Products& products);
/// Each derivative of a quotient divides again. Those with one divisor now share its reciprocal.
Expressions::Ids with_shared_reciprocals(Expressions& graph, const Expressions::Ids& flux,
                                         Expressions::Ids slopes);
/// Evaluates a flux that is given by formulas, its Jacobian, and bounds on its wave speeds.
class NonlinearFlux {
 public:
  /// The graph has this many fields, of which the flux uses the first ones. Without formulas for
  /// the two bounds, they follow from the traces of dF/dU.
  NonlinearFlux(std::shared_ptr<Expressions> in_graph, int field_count, Expressions::Ids flux,
                const Expressions::Ids& given_bounds = {}, Products with_products = {});

  /// Returns J in the first of the states, from the derivatives of the formulas.
  [[nodiscard]] Matrix jacobian(States state) const;

  /// Returns states of both signs and many sizes, on which to test an identity of the flux. It may
  /// have no value in some of them.
  [[nodiscard]] StateBuffer made_up_states() const;

  const std::shared_ptr<Expressions> graph;
  const int fields;
  const Expressions::Ids formulas;
  const Products products;
  const bool has_given_bounds;
  const Expressions::Ids bounds;
  const FieldProgram values;
  const FieldProgram speeds;

 private:
  mutable std::optional<FieldProgram> jacobian_;
};

/// Returns the transport of fields by a nonlinear flux. The `positives` are formulas in its graph.
/// If they `may_vanish`, cells that are all but empty are emptied.
std::shared_ptr<const Transport> make_hll(std::shared_ptr<const NonlinearFlux> flux,
                                          Expressions::Ids positives, SparseMatrix mirror,
                                          bool may_vanish);

/// Does the work of Transport::finish. The `cells` have their two bounds on the speeds and then
/// their flux, and the `faces` their two speeds.
void finish_nonlinear_step(Tile& tile, double fastest, bool may_vanish, Rows cells, Rows faces);

/// Turns the state outside an end into the one that HLL has at the face. The `imbalance` of the two
/// states is the jump of their flux, with their products.
void take_hll_state(Index outward, Extrema speeds, std::span<const double> imbalance,
                    std::span<const double> inside, std::span<double> state);

}  // namespace aprelax
