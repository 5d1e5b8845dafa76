#include "families/bgk/file_distribution.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/kinetic_model.hpp"
#include "io/cell_source.hpp"
#include "problem/setup.hpp"

namespace aprelax::bgk {
namespace {

class CellMaxwellians final : public Profile {
 public:
  CellMaxwellians(ModelPtr model, ProfilePtr fields)
      : model_(std::move(model)), fields_(std::move(fields)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    const RowBuffer rows(3, cells.size());
    fields_->cell_averages(grid, cells, rows.rows());
    model_->kinetics()->equilibrium_of(rows.rows(), out, cells.size());
  }
  void point_values(std::span<const double> x, Rows out) const override {
    const RowBuffer rows(3, std::ssize(x));
    fields_->point_values(x, rows.rows());
    model_->kinetics()->equilibrium_of(rows.rows(), out, rows.cells());
  }

 private:
  ModelPtr model_;
  ProfilePtr fields_;
};

/// Constant in each of the file's cells.
class StoredDistribution final : public Profile {
 public:
  StoredDistribution(std::shared_ptr<const CellSource> source, Index rows, const Grid& domain)
      : source_(std::move(source)),
        grid_{domain.left, domain.right, source_->cell_count},
        cache_(rows, kBatchCells) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    const auto in_file = [&](Index face) {
      return static_cast<long double>(face) * grid_.cells / grid.cells;
    };
    for (Index c = 0; c < cells.size(); ++c) {
      const long double from = in_file(cells.begin + c);
      const long double to = in_file(cells.begin + c + 1);
      for (Index k = 0; k < cache_.row_count(); ++k) out[k][c] = 0;
      for (auto cell = static_cast<Index>(from); cell < to && cell < grid_.cells; ++cell) {
        const auto share = static_cast<double>(
            (std::min<long double>(to, cell + 1) - std::max<long double>(from, cell)) /
            (to - from));
        const Rows values = from_cell(cell);
        for (Index k = 0; k < cache_.row_count(); ++k) out[k][c] += share * values[k][0];
      }
    }
  }

  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      const auto cell = static_cast<Index>(grid_.position_of(x[i]));
      copy_rows(from_cell(std::clamp<Index>(cell, 0, grid_.cells - 1)), out.from_cell(i),
                cache_.row_count(), 1);
    }
  }

 private:
  Rows from_cell(Index cell) const {
    if (cell < cached_.begin || cell >= cached_.end) {
      cached_ = overlap({cell, cell + kBatchCells}, {0, grid_.cells});
      source_->read(cached_, cache_.rows());
    }
    return cache_.rows().from_cell(cell - cached_.begin);
  }

  std::shared_ptr<const CellSource> source_;
  Grid grid_;
  RowBuffer cache_;
  mutable Range cached_;
};

}  // namespace

DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm) {
  if (!model.is_kinetic()) return {};
  std::shared_ptr<const CellSource> source;
  if (stored_options(path, comm)) {
    source = open_last_snapshot(
        path, {.names = {kDistributions.begin(), kDistributions.end()}, .has_velocities = true},
        comm);
  }
  const auto fits = [source](const Model& on) {
    return source &&
           source->present == std::vector{true, on.kinetics()->distributions().size() > 1} &&
           source->velocities == on.kinetics()->velocities();
  };
  return {
      .on_grid = [=](const ModelPtr& on, const Setup& setup) -> ProfilePtr {
        if (!fits(*on)) return std::make_shared<CellMaxwellians>(on, setup.initial);
        return std::make_shared<StoredDistribution>(source, on->variable_count(), setup.grid());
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
