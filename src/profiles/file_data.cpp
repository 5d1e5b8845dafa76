#include "profiles/file_data.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "equations/breakdown.hpp"
#include "profiles/interpolant.hpp"
#include "support/checksum.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

using Wide = __int128;

/// Reading this many cells at once hides the cost of a read.
constexpr Index kCachedCells = Index{1} << 15;
/// The set-up sees about as many of the cells as it sees points of a formula.
constexpr Index kSampledCells = 8192;

class FileProfile final : public Profile {
 public:
  FileProfile(std::shared_ptr<const CellSource> source, ModelPtr model, const Grid& domain,
              const Communicator& comm)
      : source_(std::move(source)),
        model_(std::move(model)),
        grid_{domain.left, domain.right, source_->cell_count},
        rows_(source_->points ? source_->points->count : grid_.cells),
        cells_(model_->field_count(), {domain.left, domain.right, rows_}, kCachedCells,
               [this](Range cells, Rows out) { read(cells, out); }) {
    survey(comm);
  }

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    if (const auto& points = source_->points) return average_points(*points, grid, cells, out);
    cells_.cell_averages(grid, cells, out);
  }

  [[nodiscard]] std::vector<double> landmarks() const override {
    std::vector<double> x;
    x.reserve(sample_.size());
    for (const auto& entry : sample_) x.push_back(entry.first);
    return x;
  }

  [[nodiscard]] std::uint64_t checksum() const override { return checksum_.sum; }

  /// Only the landmarks are known without reading.
  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      const State& state = sample_.at(x[i]);
      for (Index k = 0; k < std::ssize(state); ++k) out[k][i] = state[k];
    }
  }

 private:
  /// Integrates between neighbouring points. Positions are counted from the first point, in units
  /// that make points and faces whole numbers.
  void average_points(const CellSource::Points& points, const Grid& grid, Range cells,
                      Rows out) const {
    const Index fields = model_->field_count();
    const Index spacing = 2 * grid.cells;
    const Index width = 2 * grid_.cells;
    const Wide start = Wide{cells.begin} * width - (points.centred ? grid.cells : 0);
    const auto gap_at = [&](Wide position) {
      return static_cast<Index>((position + spacing) / spacing) - 1;
    };
    const Range gaps{gap_at(start), gap_at(start + Wide{cells.size()} * width - 1) + 1};
    const RowBuffer near(fields, kBatchCells + 2 * Interpolant::kReach + 1);
    std::vector<long double> sums(fields);
    std::vector<Interpolant> curves;
    Index cell = 0;
    // The next cell's right face, from the current gap's left point.
    auto face = static_cast<Index>(start - Wide{gaps.begin} * spacing) + width;
    for_each_piece(gaps, kBatchCells, [&](Range batch) {
      Range rows{batch.begin - Interpolant::kReach, batch.end + Interpolant::kReach + 1};
      if (!points.periodic) rows = overlap(rows, {0, rows_});
      for (Index row = rows.begin; row < rows.end; ++row) {
        const bool wraps = points.periodic && (row < 0 || row >= grid_.cells);
        const Rows values =
            cells_.from_cell(wraps ? (row % grid_.cells + grid_.cells) % grid_.cells : row);
        for (Index k = 0; k < fields; ++k) near[k][row - rows.begin] = values[k][0];
      }
      for (Index gap = batch.begin; gap < batch.end; ++gap, face -= spacing) {
        curves.clear();
        for (Index k = 0; k < fields; ++k) {
          curves.emplace_back(std::span(near[k], rows.size()), gap - rows.begin);
        }
        for (; cell < cells.size() && face - width < spacing; ++cell, face += width) {
          const auto from = static_cast<double>(std::max<Index>(face - width, 0));
          const auto to = static_cast<double>(std::min(face, spacing));
          const double weight = (to - from) / static_cast<double>(width);
          const auto unit = static_cast<double>(spacing);
          for (Index k = 0; k < fields; ++k)
            sums[k] += weight * curves[k].mean(from / unit, to / unit);
          if (face > spacing) break;
          for (Index k = 0; k < fields; ++k)
            out[k][cell] = static_cast<double>(std::exchange(sums[k], 0));
        }
      }
    });
  }

  [[nodiscard]] double x_of(Index row) const {
    const bool at_face = source_->points && !source_->points->centred;
    return grid_.centre(row) - (at_face ? grid_.dx() / 2 : 0);
  }

  void read(Range cells, Rows out) const {
    source_->read(cells, out);
    std::vector<int> order = file_order(*model_);
    std::vector<bool> present(order.size());
    for (std::size_t row = 0; row < order.size(); ++row)
      present[order[row]] = source_->present[row];
    for (int row = 0; row < std::ssize(order); ++row) {
      while (order[row] != row) {
        std::swap_ranges(out[row], out[row] + cells.size(), out[order[row]]);
        std::swap(order[row], order[order[row]]);
      }
    }
    for (int k = 0; k < std::ssize(present); ++k) {
      if (!present[k]) std::fill_n(out[k], cells.size(), 0.0);
    }
    model_->relaxation->complete(Centres(grid_, cells, model_->uses_x).of(out), present);
  }

  void check_values(Range cells) const {
    const Centres centres(grid_, cells, model_->uses_x);
    if (const auto bad = find_breakdown(*model_, centres.of(cells_.from_cell(cells.begin)))) {
      refuse(source_->place_of(cells.begin + bad->cell), bad->name(*model_), " = ", bad->value,
             " must be ", bad->requirement());
    }
  }

  /// Each rank checks a share of the cells. All then learn a sample that has each field's extremes.
  void survey(const Communicator& comm) {
    const Index fields = model_->field_count();
    const Range mine = comm.even_share(rows_);
    const Index stride = divide_up(rows_, kSampledCells);
    std::vector<double> states(divide_up(rows_, stride) * fields);
    std::vector<double> peaks(2 * fields, -std::numeric_limits<double>::infinity());
    std::vector<Index> peak_cells(peaks.size(), rows_);
    comm.agree([&] {
      for (Index cell = mine.begin; cell < mine.end; ++cell) {
        if ((cell - mine.begin) % kCachedCells == 0)
          check_values(overlap({cell, cell + kCachedCells}, mine));
        const Rows values = cells_.from_cell(cell);
        for (Index k = 0; k < fields; ++k) {
          const double value = values[k][0];
          checksum_.add(cell * fields + k, &value, 1);
          if (cell % stride == 0) states[cell / stride * fields + k] = value;
          for (const Index n : {2 * k, 2 * k + 1}) {
            const double height = n % 2 == 0 ? value : -value;
            if (height > peaks[n]) std::tie(peaks[n], peak_cells[n]) = std::pair(height, cell);
          }
        }
      }
    });
    checksum_.sum = comm.reduced(checksum_.sum, MPI_SUM);
    comm.reduce(states, MPI_SUM);
    for (Index cell = 0; cell < rows_; cell += stride) {
      const auto first = states.begin() + cell / stride * fields;
      sample_[x_of(cell)] = State(first, first + fields);
    }
    for (std::size_t n = 0; n < peaks.size(); ++n) {
      const bool highest = peaks[n] == comm.reduced(peaks[n], MPI_MAX);
      const Index cell = comm.reduced(highest ? peak_cells[n] : rows_, MPI_MIN);
      State state(fields);
      comm.agree([&] {
        for (Index k = 0; k < fields && cell == peak_cells[n]; ++k)
          state[k] = cells_.from_cell(cell)[k][0];
      });
      comm.reduce(state, MPI_SUM);
      sample_[x_of(cell)] = state;
    }
  }

  std::shared_ptr<const CellSource> source_;
  ModelPtr model_;
  Grid grid_;
  Index rows_;
  FileCells cells_;
  std::map<double, State> sample_;
  Checksum checksum_;
};

}  // namespace

std::vector<int> file_order(const Model& model) {
  std::vector<int> order = model.relaxation->unrelaxed();
  order.insert(order.end(), model.relaxation->relaxed.begin(), model.relaxation->relaxed.end());
  return order;
}

ProfilePtr file_profile(std::shared_ptr<const CellSource> source, ModelPtr model,
                        const Grid& domain, const Communicator& comm) {
  return std::make_shared<FileProfile>(std::move(source), std::move(model), domain, comm);
}

}  // namespace aprelax
