#include "data/file_data.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "support/checksum.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

constexpr Index kCachedCells = Index{1} << 15;
constexpr Index kSampledCells = 8192;

class FileProfile final : public Profile {
 public:
  FileProfile(std::shared_ptr<const CellSource> source, ModelPtr model, const Grid& domain,
              const Communicator& comm)
      : source_(std::move(source)),
        model_(std::move(model)),
        grid_{domain.left, domain.right, source_->cell_count},
        cache_(model_->field_count(), kCachedCells) {
    survey(comm);
  }

  /// In units of 1 / (cells x source cells) of the domain, all faces are whole numbers.
  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    using Wide = __int128;
    std::vector<long double> sums(model_->field_count());
    for (Index c = 0; c < cells.size(); ++c) {
      const Wide left = Wide{cells.begin + c} * grid_.cells;
      const Wide right = left + grid_.cells;
      std::ranges::fill(sums, 0);
      for (auto part = static_cast<Index>(left / grid.cells); Wide{part} * grid.cells < right;
           ++part) {
        const auto shared = static_cast<Index>(std::min(right, Wide{part + 1} * grid.cells) -
                                               std::max(left, Wide{part} * grid.cells));
        const long double weight = static_cast<long double>(shared) / grid_.cells;
        const Rows values = from_cell(part);
        for (Index k = 0; k < std::ssize(sums); ++k) sums[k] += weight * values[k][0];
      }
      for (Index k = 0; k < std::ssize(sums); ++k) out[k][c] = static_cast<double>(sums[k]);
    }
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
  /// The cached cells from this one on.
  Rows from_cell(Index cell) const {
    if (cell < cached_.begin || cell >= cached_.end) {
      cached_ = {};
      const Range cells = overlap({cell, cell + kCachedCells}, {0, grid_.cells});
      source_->read(cells, cache_.rows());
      fill_in_equilibrium(*model_, source_->present, cache_.rows(), cells.size());
      cached_ = cells;
    }
    return cache_.rows().from_cell(cell - cached_.begin);
  }

  /// Each rank checks a share of the cells. All then learn a sample that has each field's extremes.
  void survey(const Communicator& comm) {
    const Index fields = model_->field_count();
    const Range mine = comm.even_share(grid_.cells);
    const Index stride = divide_up(grid_.cells, kSampledCells);
    std::vector<double> states(divide_up(grid_.cells, stride) * fields);
    std::vector<double> peaks(2 * fields, -std::numeric_limits<double>::infinity());
    std::vector<Index> peak_cells(peaks.size(), grid_.cells);
    comm.agree([&] {
      for (Index cell = mine.begin; cell < mine.end; ++cell) {
        const Rows values = from_cell(cell);
        for (Index k = 0; k < fields; ++k) {
          const double value = values[k][0];
          if (!std::isfinite(value) || (k == model_->positive_field && value <= 0)) {
            refuse(source_->place_of(cell), model_->fields[k], " = ", value, " must be ",
                   std::isfinite(value) ? "positive" : "finite");
          }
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
    for (Index cell = 0; cell < grid_.cells; cell += stride) {
      const auto first = states.begin() + cell / stride * fields;
      sample_[grid_.centre(cell)] = State(first, first + fields);
    }
    for (std::size_t n = 0; n < peaks.size(); ++n) {
      const bool highest = peaks[n] == comm.reduced(peaks[n], MPI_MAX);
      const Index cell = comm.reduced(highest ? peak_cells[n] : grid_.cells, MPI_MIN);
      State state(fields);
      comm.agree([&] {
        for (Index k = 0; k < fields && cell == peak_cells[n]; ++k)
          state[k] = from_cell(cell)[k][0];
      });
      comm.reduce(state, MPI_SUM);
      sample_[grid_.centre(cell)] = state;
    }
  }

  std::shared_ptr<const CellSource> source_;
  ModelPtr model_;
  Grid grid_;
  RowBuffer cache_;
  mutable Range cached_;
  std::map<double, State> sample_;
  Checksum checksum_;
};

}  // namespace

ProfilePtr file_profile(std::shared_ptr<const CellSource> source, ModelPtr model,
                        const Grid& domain, const Communicator& comm) {
  return std::make_shared<FileProfile>(std::move(source), std::move(model), domain, comm);
}

}  // namespace aprelax
