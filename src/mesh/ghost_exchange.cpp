#include "mesh/ghost_exchange.hpp"

#include "mesh/dmda.hpp"
#include "parallel/log_event.hpp"

namespace aprelax {

/// A point of this DMDA is one strip of `width` cells, with all its variables. Each rank owns two,
/// its left and right edge, and sees the neighbours' as ghosts.
struct GhostExchange::Strips {
  OwnedDm dm;
  OwnedVec edges;
  OwnedVec with_ghosts;
};

GhostExchange::GhostExchange(const Partition& partition, Index variables, Index width,
                             bool periodic)
    : variables_(variables),
      width_(width),
      owned_cells_(partition.owned().size()),
      has_right_neighbour_(periodic || partition.owned().end < partition.cells()) {
  if (!partition.is_active()) return;
  strips_ = std::make_unique<Strips>();
  strips_->dm = create_dmda(partition.active_comm(), {.points = 2 * Index{partition.active_ranks()},
                                                      .values_per_point = variables * width,
                                                      .ghosts = 1,
                                                      .periodic = periodic,
                                                      .prefix = "ghost_"});
  check_petsc(DMCreateGlobalVector(strips_->dm.get(), strips_->edges.receive()));
  check_petsc(DMCreateLocalVector(strips_->dm.get(), strips_->with_ghosts.receive()));
}

GhostExchange::~GhostExchange() = default;

void GhostExchange::operator()(Rows state) const {
  if (!strips_) return;
  const LogEvent event(Event::exchange);
  const auto strip = [&](double* values, Index point) {
    return Rows{values + point * variables_ * width_, width_};
  };
  const auto& [dm, edges, with_ghosts] = *strips_;
  writing(edges.get(), [&](double* values) {
    copy_rows(state, strip(values, 0), variables_, width_);
    copy_rows(state.from_cell(owned_cells_ - width_), strip(values, 1), variables_, width_);
  });
  check_petsc(DMGlobalToLocal(dm.get(), edges.get(), INSERT_VALUES, with_ghosts.get()));
  writing(with_ghosts.get(), [&](double* values) {
    copy_rows(strip(values, 0), state.from_cell(-width_), variables_, width_);
    if (has_right_neighbour_)
      copy_rows(strip(values, 3), state.from_cell(owned_cells_), variables_, width_);
  });
}

}  // namespace aprelax
