#include "families/bgk/file_distribution.hpp"

#include <algorithm>

#include "io/cell_source.hpp"
#include "profiles/file_cells.hpp"
#include "profiles/mapped_profile.hpp"
#include "setup/setup.hpp"

namespace aprelax::bgk {
namespace {

/// It is constant in each of the file's cells.
class StoredDistribution final : public Profile {
 public:
  StoredDistribution(const std::shared_ptr<const CellSource>& source, Index rows,
                     const Grid& domain)
      : grid_{domain.left, domain.right, source->cell_count},
        rows_(rows),
        cells_(rows, grid_.cells, kBatchCells,
               [source](Range cells, Rows out) { source->read(cells, out); }) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    cells_.remap(grid, cells, out);
  }

  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      const auto cell = static_cast<Index>(grid_.position_of(x[i]));
      copy_rows(cells_.from_cell(std::clamp<Index>(cell, 0, grid_.cells - 1)), out.from_cell(i),
                rows_, 1);
    }
  }

 private:
  Grid grid_;
  Index rows_;
  FileCells cells_;
};

}  // namespace

DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm) {
  if (model.outputs.velocities.empty()) return {};
  std::shared_ptr<const CellSource> source;
  if (stored_options(path, comm)) {
    source = open_last_snapshot(
        path, {.names = {kDistributions.begin(), kDistributions.end()}, .has_velocities = true},
        comm);
  }
  const auto fits = [source](const Model& on) {
    return source && source->present == std::vector{true, on.outputs.distributions.size() > 1} &&
           source->velocities == on.outputs.velocities;
  };
  return {
      .on_grid = [=](const KineticModel& on, const Setup& setup) -> ProfilePtr {
        if (!fits(on)) return map_cell_averages(setup.initial, 3, on.variables.at_equilibrium);
        return std::make_shared<StoredDistribution>(source, on.variable_count(), setup.grid());
      },
      .loss = [=](const Model& on) -> std::string {
        if (!source || fits(on)) return "";
        return concat(
            "f starts as a Maxwellian in each cell, since ", in_quotes(path),
            source->velocities.empty()
                ? " was written without -output_distribution"
                : " has another velocity grid; see -bgk_vmax, -bgk_velocities and -bgk_dimensions");
      }};
}

}  // namespace aprelax::bgk
