#include "schemes/ap1.hpp"

#include <cmath>

namespace aprelax {
namespace {

class Ap1 final : public Scheme {
 public:
  explicit Ap1(const StepParameters& p)
      : model_(p.model),
        mesh_ratio_(p.step_length() / p.grid.dx()),
        weights_(ap1_weights(p.eps, p.beta, p.step_length())) {}

  [[nodiscard]] bool step(Tile& tile, Index /*sweep*/) const override {
    const Range cells = tile.begin_stencil(1);
    return model_->transport_and_relax(tile.rows.from_cell(cells.begin), cells.size(), mesh_ratio_,
                                       weights_);
  }

 private:
  ModelPtr model_;
  double mesh_ratio_;
  RelaxationWeights weights_;
};

}  // namespace

RelaxationWeights ap1_weights(double eps, double beta, double dt) {
  // From here on e^-s is below 1e-304, and s e^-s would soon be inf times 0.
  constexpr double kFullyRelaxed = 700;
  const double s = beta * (dt / eps);
  if (eps == 0 || s > kFullyRelaxed) return {.deviation = 1, .source = 0};
  const double decay = std::exp(-s);
  if (s > 2) return {.deviation = 1 - (1 + s) * decay, .source = dt / eps * decay};

  // 1 - (1 + s) e^-s cancels for small s; e^-s (s^2/2! + s^3/3! + ...) does not.
  double series = 1;
  for (int k = 28; k > 2; --k) series = 1 + series * s / k;
  return {.deviation = decay * series * s * s / 2, .source = dt / eps * decay};
}

std::unique_ptr<Scheme> make_ap1(const StepParameters& parameters) {
  return std::make_unique<Ap1>(parameters);
}

}  // namespace aprelax
