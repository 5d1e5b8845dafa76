#include "schemes/imex_bdf.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/implicit_relaxation.hpp"
#include "schemes/reconstruction.hpp"

namespace aprelax {
namespace {

/// The first eighth of the first step is sweeps of 2^-23, 2^-23, 2^-22, ..., 1/16. The shortest is
/// too short for its first order to matter, and together they follow an initial layer of any width.
constexpr Index kDoublingSweeps = kStartSweeps[0] - 7;

/// In units of dt, up to where the history is all whole steps.
std::vector<double> sweep_lengths() {
  std::vector<double> lengths{std::ldexp(0.125, 1 - kDoublingSweeps)};
  for (int k = 1; k < kDoublingSweeps; ++k) lengths.push_back(std::ldexp(lengths[0], k - 1));
  lengths.insert(lengths.end(), 7, 0.125);
  for (const Index parts : std::span(kStartSweeps).subspan(1)) {
    lengths.insert(lengths.end(), parts, 1 / static_cast<double>(parts));
  }
  lengths.insert(lengths.end(), kLongestHistory + 1, 1);
  return lengths;
}

/// A tile's copies of the variables are f, an increment and a change per remembered step, and two
/// to work in. The history is a ring: each sweep overwrites the oldest step and moves nothing.
class ImexBdf final : public Scheme {
 public:
  ImexBdf(const StepParameters& p, int order)
      : model_(p.model),
        relax_(p.model),
        history_(order - 1),
        mesh_ratio_(p.dt / p.dx),
        stiffness_(p.dt / p.eps) {
    const std::vector<double>& all = lengths_;
    for (Index sweep = 0; sweep < std::ssize(all); ++sweep) {
      // Above second order, steps that keep doubling would be unstable.
      const Index usable =
          sweep == 0 ? 1 : std::clamp<Index>(sweep - kDoublingSweeps + 2, 2, order);
      std::vector<double> lengths{p.shorter_dt ? *p.shorter_dt / p.dt : all[sweep]};
      for (Index back = 1; back < usable; ++back) lengths.push_back(all[sweep - back]);
      weights_.push_back(imex_bdf_weights(lengths));
    }
  }

  [[nodiscard]] double length_of(Index sweep) const override {
    return sweep < std::ssize(lengths_) ? lengths_[sweep] : 1;
  }

  [[nodiscard]] Index place_of(Index copy, const Tile& tile) const override {
    if (copy == 0) return 0;
    return 1 + (copy - 1 + 2 * tile.sweeps_taken * (history_ - 1)) % (Index{2} * history_);
  }

  [[nodiscard]] bool step(Tile& tile, Index sweep) const override {
    const MultistepWeights& weights = weights_[std::min(sweep, std::ssize(weights_) - 1)];
    Remembered steps;
    for (Index j = 0; j < history_; ++j) steps[j] = tile.copy(place_of(1 + 2 * j, tile));
    const Rows work = tile.copy(1 + Index{2} * history_);
    const Rows predicted = steps[history_ - 1];

    Range cells = tile.begin_stencil(tile.rows, is_high_order() ? 3 : 2);
    for (Index k = 0; k < tile.variables; ++k) predict(tile, k, steps, work[0], weights, cells);
    if (is_high_order()) cells = tile.begin_stencil(predicted, 1);
    return correct(tile, predicted, work, weights.source * stiffness_, cells);
  }

 private:
  /// By step, the latest first: the increments of all variables, and then their changes.
  using Remembered = std::array<Rows, kLongestHistory>;

  [[nodiscard]] bool is_high_order() const { return history_ > 1; }

  /// The explicit part of the step for variable k, in the place of the oldest increment.
  void predict(const Tile& tile, Index k, const Remembered& steps, double* faces,
               const MultistepWeights& weights, Range cells) const {
    History history{.length = history_};
    for (int j = 0; j < history_; ++j) {
      history.increments[j] = steps[j][k] + cells.begin;
      history.changes[j] = steps[j][tile.variables + k] + cells.begin;
    }
    const double* f = tile.rows[k] + cells.begin;
    const double courant = model_->speeds[k] * mesh_ratio_;
    if (courant != 0) {
      upwind_faces(f, faces, cells.size(), courant,
                   is_high_order() ? Reconstruction::mp5 : Reconstruction::koren);
    }
    begin_multistep(f, faces, courant, history, weights, cells.size());
  }

  /// The implicit part. Relaxing the cell average would cap the order at two, so a higher order
  /// relaxes both Gauss points.
  [[nodiscard]] bool correct(const Tile& tile, Rows predicted, Rows work, double stiffness,
                             Range cells) const {
    const Rows average = predicted.from_cell(cells.begin);
    const Rows left = is_high_order() ? work : average;
    const Rows right = is_high_order() ? work.from_row(tile.variables) : average;
    bool healthy = true;
    if (is_high_order()) {
      for (Index k = 0; k < tile.variables; ++k)
        gauss_points(average[k], left[k], right[k], cells.size());
      healthy = relax_(right, cells.size(), stiffness);
    }
    healthy = relax_(left, cells.size(), stiffness) && healthy;
    for (Index k = 0; k < tile.variables; ++k) {
      finish_multistep(tile.rows[k] + cells.begin, average[k], left[k], right[k], cells.size());
    }
    return healthy;
  }

  ModelPtr model_;
  ImplicitRelaxation relax_;
  int history_;
  double mesh_ratio_;
  double stiffness_;
  std::vector<double> lengths_ = sweep_lengths();
  /// By sweep; the last serves from then on.
  std::vector<MultistepWeights> weights_;
};

}  // namespace

MultistepWeights imex_bdf_weights(const std::vector<double>& lengths) {
  // ago[i] is how long before the step's end level i lies; level 0 is the new one.
  std::vector<double> ago{0};
  for (const double length : lengths) ago.push_back(ago.back() + length);
  const std::size_t order = lengths.size();
  MultistepWeights weights;
  double lead = 0;
  for (std::size_t i = 1; i <= order; ++i) lead += 1 / ago[i];
  weights.source = 1 / lead;
  // Lagrange's weights extrapolate from the old levels. The derivative of the polynomial through
  // all levels gives level i the weight -lagrange / ago[i], which an increment sums from its own
  // back.
  double older = 0;
  for (std::size_t i = order; i >= 1; --i) {
    double lagrange = 1;
    for (std::size_t j = 1; j <= order; ++j) {
      if (j != i) lagrange *= ago[j] / (ago[j] - ago[i]);
    }
    weights.change.at(i - 1) = lagrange / lead;
    older += lagrange / ago[i];
    if (i > 1) weights.increment.at(i - 1) = -older / lead;
  }
  return weights;
}

std::unique_ptr<Scheme> make_ap2(const StepParameters& parameters) {
  return std::make_unique<ImexBdf>(parameters, 2);
}

std::unique_ptr<Scheme> make_ap3(const StepParameters& parameters) {
  return std::make_unique<ImexBdf>(parameters, 4);
}

}  // namespace aprelax
