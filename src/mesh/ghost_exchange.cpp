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
  DM dm = strips_->dm.get();
  Vec edges = strips_->edges.get();
  Vec with_ghosts = strips_->with_ghosts.get();
  PetscScalar* values = nullptr;
  const auto strip = [&](Index point) {
    return Rows{values + point * variables_ * width_, width_};
  };

  check_petsc(VecGetArray(edges, &values));
  copy_rows(state, strip(0), variables_, width_);
  copy_rows(state.from_cell(owned_cells_ - width_), strip(1), variables_, width_);
  check_petsc(VecRestoreArray(edges, &values));

  check_petsc(DMGlobalToLocalBegin(dm, edges, INSERT_VALUES, with_ghosts));
  check_petsc(DMGlobalToLocalEnd(dm, edges, INSERT_VALUES, with_ghosts));

  check_petsc(VecGetArray(with_ghosts, &values));
  copy_rows(strip(0), state.from_cell(-width_), variables_, width_);
  if (has_right_neighbour_) copy_rows(strip(3), state.from_cell(owned_cells_), variables_, width_);
  check_petsc(VecRestoreArray(with_ghosts, &values));
}

}  // namespace aprelax
