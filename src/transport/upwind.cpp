// Upwind flux (Courant, Isaacson and Rees 1952) for a variable f of constant speed s: s times the
// value of f on the side of the face that the wave comes from. The global Lax-Friedrichs flux (Lax
// 1954), with the largest speed c, is ((s + c) f_L + (s - c) f_R) / 2.
#include "transport/upwind.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "support/dense.hpp"
#include "support/error.hpp"

namespace aprelax {

namespace {

/// The inflow of the variables keeps those that go out, so its result is the state at the face.
void as_it_is(Index /*outward*/, std::span<const double> /*inside*/, std::span<double> /*state*/) {}

}  // namespace

Upwind::Upwind(std::vector<double> variable_speeds, Variables variables, SparseMatrix wall_matrix)
    : variables_(std::move(variables)), fluxes_(variable_speeds.size()) {
  speeds = std::move(variable_speeds);
  mirror = std::move(wall_matrix);
  const double fastest = std::max(-std::ranges::min(speeds), std::ranges::max(speeds));
  for (const double speed : speeds)
    central_weights_.push_back({{(speed + fastest) / 2, (speed - fastest) / 2}});
}

Matrix Upwind::jacobian(States /*fields*/) const {
  if (!matrix_.empty()) return matrix_;
  Matrix scaled = variables_.to_fields;
  for (std::vector<double>& row : scaled)
    std::ranges::transform(row, speeds, row.begin(), std::multiplies{});
  return matrix_ = product(scaled, variables_.from_fields);
}

void Upwind::flux(States fields, Rows out) const {
  multiply_rows(jacobian(fields), fields.rows, out, fields.count);
}

void Upwind::wave_speeds(States fields, Rows out) const {
  std::fill_n(out[0], fields.count, std::ranges::min(speeds));
  std::fill_n(out[1], fields.count, std::ranges::max(speeds));
}

TileFluxes Upwind::fluxes(const Tile& tile, const FluxRequest& request) const {
  if (request.reconstruction == Reconstruction::hancock) {
    hancock(tile, request);
  } else {
    request.is_central ? lax_friedrichs(tile, request) : upwind(tile, request);
  }
  return {fluxes_};
}

void Upwind::upwind(const Tile& tile, const FluxRequest& request) const {
  const auto [first, last] = tile.whole_vectors();
  const Rows faces = faces_.rows(tile);
  bool leaves_faces = request.may_leave_faces && request.roughness == nullptr;
  tile.for_each_inflow([&](const DomainEnd& /*end*/) { leaves_faces = false; });
  for (Index k = 0; k < tile.variables; ++k) {
    const double speed = speeds[k];
    const double* f = tile.rows[k];
    fluxes_[k] = {};
    if (speed == 0) continue;
    fluxes_[k] = {leaves_faces ? nullptr : faces[k], speed > 0 ? f - 1 : f, speed};
    if (leaves_faces) continue;
    upwind_faces(f + first, faces[k] + first, last - first, speed, request.reconstruction);
    if (request.roughness != nullptr)
      blend_with_minmod(f + first, request.roughness + first, faces[k] + first, last - first,
                        speed);
  }
  tile.for_each_inflow([&](const DomainEnd& end) {
    tile.let_in(end, request.time, 1,
                request.reconstruction == Reconstruction::mp5 ? as_it_is : FaceState{});
    for (Index k = 0; k < tile.variables; ++k) {
      if (speeds[k] * static_cast<double>(end.outward) <= 0)
        faces[k][tile.face(end)] = tile.rows[k][tile.edge(end) + end.outward];
    }
    if (!end.is_closed) return;
    // A diffuse wall must re-emit exactly what the reconstructed values carry into it.
    std::vector<double> at_wall(tile.variables);
    interleave_rows(faces.from_cell(tile.face(end)), at_wall.data(), tile.variables, 1);
    end.inflow(request.time, at_wall);
    deinterleave_rows(at_wall.data(), faces.from_cell(tile.face(end)), tile.variables, 1);
  });
}

/// The other terms act on the centres alone, which keeps the order at half the cost.
void Upwind::hancock(const Tile& tile, const FluxRequest& request) const {
  Tile moved = tile.with(faces_.rows(tile), 1);
  const double weight = request.extrapolation;
  const Rows offsets = offsets_.rows(tile);
  const auto [first, last] = moved.whole_vectors();
  for (Index k = 0; k < tile.variables; ++k) {
    fluxes_[k] = {};
    if (speeds[k] == 0) {
      std::copy_n(tile.rows[k] + first, round_up(last - first, kMaxLanes), moved.rows[k] + first);
      continue;
    }
    hancock_step(tile.rows[k] + first,
                 request.roughness != nullptr ? request.roughness + first : nullptr,
                 speeds[k] * request.mesh_ratio, weight, offsets[k] + first, moved.rows[k] + first,
                 last - first);
    const Index upwind = speeds[k] > 0 ? -1 : 0;
    fluxes_[k] = {moved.rows[k] + upwind, tile.rows[k] + upwind, speeds[k], offsets[k] + upwind,
                  weight};
  }
  if (request.complete) request.complete(moved, 0.5 / weight, weight);

  // At an end, the edge cell and the ghost become the two sides of the face.
  const Tile sides = tile.with(moved.rows);
  tile.for_each_end([&](const DomainEnd& end) {
    const Index edge = tile.edge(end);
    const Index ghost = edge + end.outward;
    std::vector<double> centre(tile.variables);
    interleave_rows(moved.rows.from_cell(edge), centre.data(), tile.variables, 1);
    for (Index k = 0; k < tile.variables; ++k) {
      const double f = tile.rows[k][edge];
      const double start = (weight - 1) * f;
      const double way = speeds[k] * static_cast<double>(end.outward);
      const double at_rest =
          end.kind == Boundary::inflow ? (tile.rows[k][ghost] - f) / 2 - start : -start;
      moved.rows[k][edge] = weight * centre[k] + (way > 0   ? offsets[k][edge]
                                                  : way < 0 ? -offsets[k][edge] - 2 * start
                                                            : at_rest);
    }
    sides.look_beyond(end, request.time, as_it_is);
    for (Index k = 0; k < tile.variables; ++k)
      offsets[k][ghost] = std::exchange(moved.rows[k][ghost], 0);
    deinterleave_rows(centre.data(), moved.rows.from_cell(edge), tile.variables, 1);
    if (end.kind == Boundary::inflow) tile.let_in(end, request.time, 1);
  });
}

void Upwind::lax_friedrichs(const Tile& tile, const FluxRequest& request) const {
  const auto [first, last] = tile.whole_vectors();
  const Rows faces = faces_.rows(tile);
  const Rows sides = faces.from_row(tile.variables).from_cell(first);
  tile.for_each_inflow([&](const DomainEnd& end) {
    tile.fill_ghosts(end, 1);
    tile.let_in(end, request.time, radius_of(request.reconstruction));
  });
  for (Index k = 0; k < tile.variables; ++k) {
    two_sided_faces(tile.rows[k] + first, sides[0], sides[1], last - first, request.reconstruction,
                    nullptr);
    multiply_rows(central_weights_[k], sides, faces.from_row(k).from_cell(first), last - first + 1);
    fluxes_[k] = {faces[k], faces[k], 1};
  }
}

/// The variables that come in take the least change that gives these fluxes.
void Upwind::give_fluxes(const GivenFluxes& fluxes, DomainEnd& end) const {
  // The fluxes must be met to this share, or else they depend on each other.
  constexpr double kLargestMiss = 1e-9;

  Matrix of_all;
  Matrix of_incoming;
  for (const int field : fluxes.fields) {
    of_all.push_back(variables_.to_fields[field]);
    std::ranges::transform(of_all.back(), speeds, of_all.back().begin(), std::multiplies{});
    of_incoming.push_back(of_all.back());
    for (std::size_t k = 0; k < speeds.size(); ++k) {
      if (speeds[k] * static_cast<double>(end.outward) >= 0) of_incoming.back()[k] = 0;
    }
  }
  const Matrix normal = product(of_incoming, transposed(of_incoming));
  const Matrix changes = product(transposed(of_incoming), inverse(normal));
  const Matrix met = product(of_incoming, changes);
  for (std::size_t j = 0; j < met.size(); ++j) {
    if (!(std::abs(met[j][j] - 1) < kLargestMiss))
      refuse("the waves that come in there cannot carry all of these fluxes; give fewer");
  }

  end.inflow = [=, this, inflow = end.inflow](const Moment& moment, std::span<double> f) {
    const auto weighed = [&](const std::vector<double>& weights) {
      return std::inner_product(weights.begin(), weights.end(), f.begin(), 0.0);
    };
    inflow(moment, f);
    std::vector<double> wanted(variables_.to_fields.size());
    std::ranges::transform(variables_.to_fields, wanted.begin(), weighed);
    fluxes.values(moment, wanted);
    for (std::size_t j = 0; j < of_all.size(); ++j) wanted[fluxes.fields[j]] -= weighed(of_all[j]);
    for (std::size_t k = 0; k < f.size(); ++k) {
      for (std::size_t j = 0; j < of_all.size(); ++j)
        f[k] += changes[k][j] * wanted[fluxes.fields[j]];
    }
  };
}

Inflow Upwind::inflow(const Inflow& of_fields, Index outward) const {
  const Index count = std::ssize(variables_.to_fields);
  const auto work = std::make_shared<RowBuffer>(count + variables_.count(), 1);
  // Only the variables that come in take the values outside.
  return [=, this](const Moment& moment, std::span<double> f) {
    std::vector<double> fields;
    for (const std::vector<double>& weights : variables_.to_fields)
      fields.push_back(std::inner_product(weights.begin(), weights.end(), f.begin(), 0.0));
    of_fields(moment, fields);
    deinterleave_rows(fields.data(), work->rows(), count, 1);
    const Rows outside = work->rows().from_row(count);
    variables_.of_fields({.rows = work->rows(), .count = 1}, outside);
    for (Index k = 0; k < std::ssize(f); ++k) {
      if (speeds[k] * static_cast<double>(outward) < 0) f[k] = outside[k][0];
    }
  };
}

}  // namespace aprelax
