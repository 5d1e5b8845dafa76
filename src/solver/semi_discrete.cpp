#include "solver/semi_discrete.hpp"

#include "schemes/reconstruction.hpp"

namespace aprelax {

SemiDiscrete::SemiDiscrete(const Setup& setup, const Partition& partition,
                           std::optional<DomainEnds> ends)
    : model_(setup.model),
      count_(model_->field_count()),
      cells_(partition.owned().size()),
      dx_(setup.grid().dx()),
      guard_(*model_, setup.survey.inflections, setup.grid().cells),
      ends_(std::move(ends)),
      exchange_(partition, count_, kReach, !ends_),
      fields_(count_, cells_),
      characteristic_(count_, cells_, kReach),
      work_(count_ * std::max(2, model_->relaxed_count), cells_),
      caution_(2, cells_, kReach) {}

void SemiDiscrete::set_state(const double* q) {
  deinterleave_rows(q, fields_.rows(), count_, cells_);
  const Rows f = characteristic_.rows();
  multiply_rows(model_->to_characteristic, fields_.rows(), f, cells_);
  exchange_(f);
  if (ends_ && ends_->cells.begin == 0) ends_->left.fill_ghosts(f, {0, cells_}, -1, kReach);
  if (ends_ && ends_->cells.end == cells_) ends_->right.fill_ghosts(f, {0, cells_}, +1, kReach);
}

void SemiDiscrete::transport(double* out) {
  const double* caution = guard_.caution(characteristic_.rows(), cells_, caution_.rows());
  for (Index k = 0; k < count_; ++k) {
    double* row = work_[k];
    const double rate = model_->speeds[k] / dx_;
    if (rate != 0)
      upwind_faces(characteristic_[k], caution, row, cells_, rate, Reconstruction::mp5);
    for (Index c = 0; c < cells_; ++c) row[c] = rate != 0 ? rate * (row[c] - row[c + 1]) : 0;
  }
  multiply_rows(model_->to_fields, work_.rows(), fields_.rows(), cells_);
  interleave_rows(fields_.rows(), out, count_, cells_);
}

void SemiDiscrete::add_source(double weight, double* out) {
  for (Index k = 0; k < count_; ++k)
    gauss_points(characteristic_[k], nullptr, work_[k], work_[count_ + k], cells_);
  for (const Rows point : {work_.rows(), work_.rows().from_row(count_)}) {
    multiply_rows(model_->to_fields, point, fields_.rows(), cells_);
    model_->source(fields_.rows(), point, cells_);
  }
  for (Index k = 0; k < model_->relaxed_count; ++k) {
    const double* left = work_[k];
    const double* right = work_[count_ + k];
    double* field = out + model_->conserved_count() + k;
    for (Index c = 0; c < cells_; ++c) field[c * count_] += weight / 2 * (left[c] + right[c]);
  }
}

Rows SemiDiscrete::source_slopes(const double* q) {
  deinterleave_rows(q, fields_.rows(), count_, cells_);
  for (int j = 0; j < count_; ++j) {
    model_->source_slope(fields_.rows(), j, work_.rows().from_row(Index{j} * model_->relaxed_count),
                         cells_);
  }
  return work_.rows();
}

}  // namespace aprelax
