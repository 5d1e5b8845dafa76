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

/// A tile's rows, each once per variable: f, the history, and two to work in.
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

  [[nodiscard]] bool step(Tile& tile, Index sweep) const override {
    const MultistepWeights& weights = weights_[std::min(sweep, std::ssize(weights_) - 1)];
    const Index n = model_->field_count();
    const bool high_order = history_ > 1;
    Range cells;
    const auto of_variable = [&](Index k) {
      return Rows{tile.rows[k] + cells.begin, n * tile.rows.stride};
    };
    const Index spare = 1 + 2 * Index{history_};

    cells = tile.begin_stencil(tile.rows, high_order ? 3 : 2);
    for (Index k = 0; k < n; ++k) {
      const Rows rows = of_variable(k);
      upwind_change(rows[0], rows[spare], cells.size(), model_->speeds[k] * mesh_ratio_,
                    high_order ? Reconstruction::mp5 : Reconstruction::koren);
      begin_multistep(rows, history_, rows[spare], weights, cells.size());
    }

    // Relaxing the cell average would cap the order at two.
    const Index left = high_order ? spare : 0;
    const Index right = high_order ? spare + 1 : 0;
    if (high_order) {
      cells = tile.begin_stencil(tile.rows, 1);
      for (Index k = 0; k < n; ++k) {
        const Rows rows = of_variable(k);
        gauss_points(rows[0], rows[left], rows[right], cells.size());
      }
    }
    bool healthy = true;
    for (Index point = left; point <= right; ++point) {
      healthy = relax_(tile.rows.from_row(point * n).from_cell(cells.begin), cells.size(),
                       weights.source * stiffness_) &&
                healthy;
    }
    for (Index k = 0; k < n; ++k) {
      const Rows rows = of_variable(k);
      finish_multistep(rows, rows[left], rows[right], cells.size());
    }
    return healthy;
  }

 private:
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
