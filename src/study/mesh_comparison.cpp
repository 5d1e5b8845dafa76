// Fine cell averages are remapped to a coarse mesh by reconstruction via the primitive function
// (Harten, Engquist, Osher and Chakravarthy 1987), here on a fixed stencil. With P(x) the integral
// of u up to x, a coarse cell's mean is (P(right) - P(left)) / dx. P is exact at the fine faces.
// Between them it is the Lagrange polynomial on the faces of 7 cells, which is of seventh order.
#include "study/mesh_comparison.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "parallel/log_event.hpp"

namespace aprelax {
namespace {

using WideIndex = __int128;

constexpr Index kStencilCells = 7;

/// A coarse face lies in this fine cell, at this fraction of its width from the left.
struct FacePlace {
  Index cell = 0;
  double fraction = 0;
};

/// Integrates over the left part of a cell. The stencil is one-sided at the domain's ends.
class PartOfCell {
 public:
  PartOfCell(FacePlace face, Index cells) : face_(face) {
    if (face.fraction == 0) return;
    const Index count = std::min(kStencilCells, cells);
    const Index first = std::clamp<Index>(face.cell - count / 2, 0, cells - count);
    stencil_ = {first, first + count};
    const Index own = face.cell - first;
    for (Index node = 0; node <= count; ++node) {
      double above = 1;
      double below = 1;
      for (Index other = 0; other <= count; ++other) {
        if (other == node) continue;
        above *= static_cast<double>(own - other) + face.fraction;
        below *= static_cast<double>(node - other);
      }
      // P at this node, less P at the cell's left face, is the signed sum of the cells between.
      const double weight = node > own ? above / below : -above / below;
      for (Index c = std::min(own, node); c < std::max(own, node); ++c) weights_[c] += weight;
    }
  }

  /// Returns the integral divided by the cell's width. `row` starts at the cell `origin`.
  [[nodiscard]] double integral(const double* row, Index origin) const {
    if (stencil_.empty()) return 0;
    const double own = row[face_.cell - origin];
    double correction = 0;
    for (Index c = 0; c < stencil_.size(); ++c)
      correction += weights_[c] * (row[stencil_.begin + c - origin] - own);
    return face_.fraction * own + correction;
  }

 private:
  FacePlace face_;
  Range stencil_;
  std::array<double, kStencilCells> weights_{};
};

/// A coarse cell may cover millions of fine ones, so their sum is compensated (Neumaier 1974).
struct CompensatedSum {
  double sum = 0;
  double lost = 0;

  void add(double term) {
    const double next = sum + term;
    lost += std::abs(sum) >= std::abs(term) ? (sum - next) + term : (term - next) + sum;
    sum = next;
  }
};

/// Averages a fine mesh onto some cells of a coarse one, in one pass from left to right. No bit
/// depends on where the pass starts, or on how it is cut into pieces.
class Coarsening {
 public:
  Coarsening(Index fine_cells, Index coarse_cells, Range wanted, int fields)
      : fine_cells_(fine_cells),
        coarse_cells_(coarse_cells),
        wanted_(wanted),
        face_(wanted.begin),
        next_(place_of(wanted.begin).cell),
        end_(wanted.empty() ? next_ : place_of(wanted.end).cell + 1),
        sums_(fields) {}

  /// Returns the fine cells still to be passed. The one past the mesh stands for its last face.
  [[nodiscard]] Range remaining() const { return {next_, end_}; }

  /// Passes the next `count` fine cells, which `fine` holds with their stencils from the cell
  /// `origin` on. Returns the coarse cells that this completes, and puts them into `means`.
  Range pass(Index count, Rows fine, Index origin, Rows means) {
    const Index first = std::max(face_ - 1, wanted_.begin);
    const Index stop = next_ + count;
    const double ratio = static_cast<double>(fine_cells_) / static_cast<double>(coarse_cells_);
    while (next_ < stop) {
      const FacePlace face = face_ <= wanted_.end ? place_of(face_) : FacePlace{stop, 0};
      const Index until = std::min(face.cell, stop);
      for (Index k = 0; k < std::ssize(sums_); ++k) {
        for (Index c = next_; c < std::min(until, fine_cells_); ++c)
          sums_[k].add(fine[k][c - origin]);
      }
      next_ = until;
      if (next_ == stop) break;
      const PartOfCell part(face, fine_cells_);
      for (Index k = 0; k < std::ssize(sums_); ++k) {
        const double integral = part.integral(fine[k], origin);
        sums_[k].add(integral);
        if (face_ > wanted_.begin)
          means[k][face_ - 1 - first] = (sums_[k].sum + sums_[k].lost) / ratio;
        sums_[k] = {-integral, 0};
      }
      ++face_;
    }
    return {first, std::max(face_ - 1, first)};
  }

 private:
  [[nodiscard]] FacePlace place_of(Index face) const {
    const WideIndex position = WideIndex{face} * fine_cells_;
    const auto cell = static_cast<Index>(position / coarse_cells_);
    const auto rest = static_cast<Index>(position - WideIndex{cell} * coarse_cells_);
    return {cell, static_cast<double>(rest) / static_cast<double>(coarse_cells_)};
  }

  Index fine_cells_;
  Index coarse_cells_;
  Range wanted_;
  /// The pass has reached the coarse face face_ and the fine cell next_, and it stops at end_.
  Index face_;
  Index next_;
  Index end_;
  /// Each field is summed from the last coarse face on.
  std::vector<CompensatedSum> sums_;
};

void fetch_from_owners(const Partition& partition, int fields, const FieldReader& read,
                       Range wanted, Rows out) {
  const Communicator& comm = partition.comm();
  std::vector<Range> requests(comm.size());
  check_mpi(MPI_Allgather(&wanted, 2, MPI_INT64_T, requests.data(), 2, MPI_INT64_T, comm.get()));

  // Both sides post the rows between a pair of ranks in the same order, so one tag will do.
  std::vector<MPI_Request> receipts;
  for (int peer = 0; peer < comm.size(); ++peer) {
    const Range cells = overlap(wanted, partition.cells_of(peer));
    for (int k = 0; k < fields && !cells.empty(); ++k) {
      check_mpi(MPI_Irecv(out[k] + (cells.begin - wanted.begin), static_cast<int>(cells.size()),
                          MPI_DOUBLE, peer, 0, comm.get(), &receipts.emplace_back()));
    }
  }
  for (int peer = 0; peer < comm.size(); ++peer) {
    const Range cells = overlap(requests[peer], partition.owned());
    if (cells.empty()) continue;
    const RowBuffer parcel(fields, cells.size());
    read(cells, parcel.rows());
    for (int k = 0; k < fields; ++k) {
      check_mpi(
          MPI_Send(parcel[k], static_cast<int>(cells.size()), MPI_DOUBLE, peer, 0, comm.get()));
    }
  }
  check_mpi(MPI_Waitall(static_cast<int>(receipts.size()), receipts.data(), MPI_STATUSES_IGNORE));
}

}  // namespace

MeshValues spread_values(const Partition& partition, int fields, const FieldReader& read) {
  return {partition.cells(),
          [=](Range wanted, Rows out) { fetch_from_owners(partition, fields, read, wanted, out); }};
}

MeshValues values_of(const Simulation& simulation) {
  return spread_values(simulation.partition(), simulation.setup().model->field_count(),
                       [&simulation](Range cells, Rows out) { simulation.read(cells, out); });
}

Difference::Result compare_meshes(const MeshValues& one, const MeshValues& other, int fields,
                                  double length, const Communicator& comm) {
  const LogEvent event(Event::measure);
  const MeshValues& fine = one.cells >= other.cells ? one : other;
  const MeshValues& coarse = one.cells >= other.cells ? other : one;
  Coarsening coarsening(fine.cells, coarse.cells, comm.even_share(coarse.cells), fields);
  constexpr Index kValuesPerPiece = Index{1} << 17;  // A buffer then takes about 1 MiB.
  const Index longest = comm.reduced(coarsening.remaining().size(), MPI_MAX);
  const Index piece = std::min(longest, divide_up(kValuesPerPiece, fields));
  const RowBuffer window(fields, piece + 2 * kStencilCells);
  const RowBuffer means(fields, piece);
  const RowBuffer values(fields, piece);

  Difference difference(fields);
  for (Index passed = 0; passed < longest; passed += piece) {
    const Range rest = coarsening.remaining();
    const Index count = std::min(piece, rest.size());
    const Range near =
        count == 0 ? Range{}
                   : overlap({rest.begin - kStencilCells, rest.begin + count + kStencilCells},
                             {0, fine.cells});
    fine.fetch(near, window.rows());
    const Range done = coarsening.pass(count, window.rows(), near.begin, means.rows());
    coarse.fetch(done, values.rows());
    for_each_piece({0, done.size()}, kBatchCells, [&](Range batch) {
      difference.include(means.rows().from_cell(batch.begin), values.rows().from_cell(batch.begin),
                         batch.size());
    });
  }
  return difference.total(comm, length / static_cast<double>(coarse.cells));
}

}  // namespace aprelax
