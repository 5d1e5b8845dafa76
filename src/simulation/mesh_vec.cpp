#include "simulation/mesh_vec.hpp"

#include "support/error.hpp"

namespace aprelax {

OwnedDm create_mesh_dmda(const Setup& setup, const Partition& partition) {
  const Grid& grid = setup.grid();
  const std::vector<std::string>& fields = setup.model->fields;
  if (grid.cells > PETSC_MAX_INT / std::ssize(fields))
    refuse("a DMDA of ", grid.cells, " cells is too large for this PETSc's 32-bit indices");
  std::vector<PetscInt> shares(partition.active_ranks());
  for (int rank = 0; rank < partition.active_ranks(); ++rank)
    shares[rank] = static_cast<PetscInt>(partition.cells_of(rank).size());

  const PetscDatabase no_options;
  const PetscDatabase::InForce in_force(no_options);
  OwnedDm dm;
  check_petsc(
      DMDACreate1d(partition.active_comm().get(),
                   setup.problem.boundaries.periodic() ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE,
                   static_cast<PetscInt>(grid.cells), setup.model->field_count(),
                   static_cast<PetscInt>(setup.problem.scheme.reach), shares.data(), dm.receive()));
  check_petsc(DMSetUp(dm.get()));
  for (int k = 0; k < setup.model->field_count(); ++k)
    check_petsc(DMDASetFieldName(dm.get(), k, fields[k].c_str()));
  // PETSc's uniform coordinates are those of nodes, so this call only allocates the vector.
  check_petsc(DMDASetUniformCoordinates(dm.get(), grid.left, grid.right, 0, 0, 0, 0));
  check_petsc(DMDASetCoordinateName(dm.get(), 0, "x"));
  Vec centres = nullptr;
  check_petsc(DMGetCoordinates(dm.get(), &centres));
  writing(centres, [&](double* x) {
    const Range owned = partition.owned();
    for (Index c = 0; c < owned.size(); ++c) x[c] = grid.centre(owned.begin + c);
  });
  return dm;
}

OwnedVec create_mesh_vec(const Setup& setup, const Partition& partition) {
  OwnedVec vector;
  check_petsc(DMCreateGlobalVector(create_mesh_dmda(setup, partition).get(), vector.receive()));
  check_petsc(PetscObjectSetName(reinterpret_cast<PetscObject>(vector.get()), "solution"));
  return vector;
}

void fill_mesh_vec(Vec vector, const Partition& partition, const FieldReader& read) {
  PetscInt fields = 0;
  check_petsc(VecGetBlockSize(vector, &fields));
  const RowBuffer rows(fields, kBatchCells);
  const Range owned = partition.owned();
  writing(vector, [&](double* values) {
    for_each_piece(owned, kBatchCells, [&](Range cells) {
      read(cells, rows.rows());
      interleave_rows(rows.rows(), values + (cells.begin - owned.begin) * fields, fields,
                      cells.size());
    });
  });
}

void view_mesh(const Setup& setup, const Partition& partition) {
  if (!setup.problem.ts_options.contains("-dm_view")) return;
  partition.comm().agree([&] {
    if (!partition.is_active()) return;
    const OwnedDm dm = create_mesh_dmda(setup, partition);
    const PetscDatabase options(setup.problem.ts_options);
    const PetscDatabase::InForce in_force(options);
    check_petsc(DMViewFromOptions(dm.get(), nullptr, "-dm_view"));
  });
}

}  // namespace aprelax
