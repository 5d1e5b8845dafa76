#include "schemes/flux_stage.hpp"

namespace aprelax {

FluxStage::FluxStage(const Equations& equations, const FluxRequest& request)
    : model_(equations.model),
      // The speed at an inflection is a wave's own only in a single equation.
      inflections_(model_->field_count() == 1 ? equations.inflections.places
                                              : std::vector<Inflection>{}),
      guard_(equations, request.reconstruction),
      positives_(model_->positives, model_->variables),
      centres_(equations, Place::centre),
      faces_(equations, Place::left_face),
      request_(request) {
  request_.scales = equations.scales;
  if (guard_.is_needed() || !model_->relaxation->is_smooth) request_.extrapolation = 1;
}

TileFluxes FluxStage::operator()(Tile& tile, const Moment& time, double mesh_ratio) const {
  // A slope at an end takes the last three cells.
  constexpr Index kCellsForSlope = 3;
  const Index radius =
      guard_.is_needed() ? EntropyGuard::kRadius + 1 : radius_of(request_.reconstruction);
  const bool has_slopes =
      request_.reconstruction != Reconstruction::constant && tile.valid.size() >= kCellsForSlope;
  const Index signs_kept =
      positives_.count() > 0 ? tile.variables - model_->variables.signed_count : 0;
  tile.begin_stencil(radius);
  tile.for_each_inflow([&](const DomainEnd& end) {
    const bool is_flat =
        request_.reconstruction == Reconstruction::hancock && end.copies_edge && !end.is_closed;
    if (has_slopes && !is_flat) tile.extrapolate(end, radius, signs_kept);
  });
  request_.positives = &positives_;
  request_.inflections = inflections_;
  request_.time = time;
  request_.mesh_ratio = mesh_ratio;
  request_.centres = centres_.x(tile);
  request_.faces = faces_.x(tile);
  request_.roughness = guard_.roughness(tile);
  return model_->transport->fluxes(tile, request_);
}

}  // namespace aprelax
