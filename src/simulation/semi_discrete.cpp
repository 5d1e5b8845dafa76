// The method of lines (Schiesser 1991), with the space discretisation of ap3:
//   q_i' = -(F_{i+1/2} - F_{i-1/2}) / dx + the mean of S - R / eps over the cell's two Gauss
//   points.
#include "simulation/semi_discrete.hpp"

namespace aprelax {
namespace {

constexpr Index kMargin = SemiDiscrete::kReach + 2 * kMaxLanes;

}  // namespace

SemiDiscrete::SemiDiscrete(const Setup& setup, const Partition& partition,
                           std::optional<DomainEnds> ends)
    : equations_(setup.equations()),
      model_(*setup.model),
      clock_(setup.clock()),
      count_(model_.field_count()),
      owned_(partition.owned()),
      cells_(owned_.size()),
      ends_(std::move(ends)),
      exchange_(partition, count_, kReach, !ends_),
      stage_(equations_, {.reconstruction = Reconstruction::mp5}),
      sources_(equations_, 2),
      points_(equations_, 2),
      fields_(count_, cells_),
      variables_(count_, cells_, kMargin),
      work_(2 * count_, cells_) {}

Tile SemiDiscrete::tile() const {
  const DomainEnd* left = ends_ && ends_->cells.begin == 0 ? &ends_->left : nullptr;
  const DomainEnd* right = ends_ && ends_->cells.end == cells_ ? &ends_->right : nullptr;
  return {.rows = variables_.rows(),
          .variables = count_,
          .valid = {left != nullptr ? 0 : -kReach, cells_ + (right != nullptr ? 0 : kReach)},
          .room = {-kMargin, cells_},
          .first_cell = owned_.begin,
          .left_end = left,
          .right_end = right};
}

void SemiDiscrete::set_state(const double* q) {
  deinterleave_rows(q, fields_.rows(), count_, cells_);
  multiply_rows(model_.variables.from_fields, fields_.rows(), variables_.rows(), cells_);
  exchange_(variables_.rows());
}

void SemiDiscrete::transport(double time, double* out) {
  Tile cells = tile();
  // The running mean over one step has the total of the forcing itself, and every stage sees it.
  const Moment moment = {time, std::max(time - clock_.dt() / 2, clock_.start),
                         time + clock_.dt() / 2};
  const std::span<const FaceFluxes> fluxes = stage_(cells, moment).variables;
  for (Index k = 0; k < count_; ++k) {
    double* row = work_[k];
    const double* faces = fluxes[k].high;
    const double rate = fluxes[k].scale / equations_.grid.dx();
    for (Index c = 0; c < cells_; ++c)
      row[c] = faces != nullptr ? rate * (faces[c] - faces[c + 1]) : 0;
  }
  multiply_rows(model_.variables.to_fields, work_.rows(), fields_.rows(), cells_);
  const Rows sources = sources_(cells, moment, stage_.roughness());
  for (Index s = 0; s < std::ssize(equations_.forcing.sourced); ++s) {
    double* row = fields_[equations_.forcing.sourced[s]];
    for (Index c = 0; c < cells_; ++c) row[c] += sources[s][c];
  }
  interleave_rows(fields_.rows(), out, count_, cells_);
}

void SemiDiscrete::add_relaxation(double sign, double* out) {
  Tile cells = tile();
  cells.begin_stencil(kReach);
  const std::array<States, 2> states = points_.states(cells, nullptr);
  const bool varies = static_cast<bool>(equations_.forcing.local_eps);
  for (int n = 0; n < 2; ++n) {
    const Rows values = work_.rows().from_row(n * count_);
    multiply_rows(model_.variables.to_fields, states.at(n).rows, fields_.rows(), cells_);
    model_.relaxation->source(states.at(n).with(fields_.rows()), values);
    for (Index j = 0; j < model_.relaxed_count() && varies; ++j) {
      const double* eps = points_.places(n).eps(cells);
      for (Index c = 0; c < cells_; ++c) values[j][c] /= eps[c];
    }
  }
  const double rate = varies ? sign : sign / equations_.forcing.eps_range.min;
  for (Index k = 0; k < count_; ++k) {
    for (Index j = 0; j < model_.relaxed_count(); ++j) {
      const double weight = rate * model_.relaxation->directions[k][j] / 2;
      const double* left = work_[j];
      const double* right = work_[count_ + j];
      for (Index c = 0; c < cells_ && weight != 0; ++c)
        out[c * count_ + k] += weight * (left[c] + right[c]);
    }
  }
}

Rows SemiDiscrete::relaxation_slopes(const double* q) {
  const Index relaxed = model_.relaxed_count();
  if (slopes_.row_count() == 0) slopes_ = RowBuffer(count_ * relaxed, cells_);
  deinterleave_rows(q, fields_.rows(), count_, cells_);
  Tile cells = tile();
  cells.shrink(kReach);
  const States fields = stage_.centres().states(cells, fields_.rows());
  for (int j = 0; j < count_; ++j)
    model_.relaxation->source_slope(fields, j, slopes_.rows().from_row(j * relaxed));
  double* rates = work_[0];
  std::fill_n(rates, cells_, 1 / equations_.forcing.eps_range.min);
  if (equations_.forcing.local_eps) {
    const std::array eps{points_.places(0).eps(cells), points_.places(1).eps(cells)};
    for (Index c = 0; c < cells_; ++c) rates[c] = (1 / eps[0][c] + 1 / eps[1][c]) / 2;
  }
  for (Index row = 0; row < slopes_.row_count(); ++row) {
    for (Index c = 0; c < cells_; ++c) slopes_[row][c] *= rates[c];
  }
  return slopes_.rows();
}

}  // namespace aprelax
