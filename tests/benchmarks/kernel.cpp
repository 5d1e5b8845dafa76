// On one core: ap1 beside the plain loops and the divider, and all else beside ap1.
#include <cmath>

#include "baselines.hpp"
#include "contest.hpp"
#include "schemes/one_step.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::test {
namespace {

/// The plain loop on a run's own data, in rows that are aligned and staggered as the solver's are.
class PlainRun {
 public:
  PlainRun(const Setup& setup, PlainLoop loop)
      : setup_(setup), loop_(loop), rows_(5, setup.grid().cells, 1) {
    const RowBuffer fields(setup.model->field_count(), setup.grid().cells);
    setup.initial->cell_averages(setup.grid(), {0, setup.grid().cells}, fields.rows());
    multiply_rows(setup.model->variables.from_fields, fields.rows(), rows_.rows(),
                  setup.grid().cells);
    state_ = {setup.grid().cells, rows_[0] - 1, rows_[1] - 1,
              rows_[2] - 1,       rows_[3] - 1, rows_[4] - 1};
  }

  void advance(Index steps) {
    const auto weights = ap1_weights(setup_.eps(), setup_.beta(), setup_.clock().dt());
    const PlainStep step{setup_.courant_number(), setup_.largest_speed(), weights.deviation,
                         weights.source};
    for (Index k = 0; k < steps; ++k) loop_(state_, step);
  }

  [[nodiscard]] double first_field(Index cell) const {
    const std::array f{state_.rightward[cell + 1], state_.leftward[cell + 1],
                       state_.resting[cell + 1]};
    double value = 0;
    for (int k = 0; k < setup_.model->field_count(); ++k) {
      value += setup_.model->variables.to_fields[0][k] * f.at(k);
    }
    return value;
  }

 private:
  Setup setup_;
  PlainLoop loop_;
  RowBuffer rows_;
  PlainState state_{};
};

/// A baseline that computes something else would prove nothing.
void check_agreement(const std::string& options, PlainLoop loop) {
  const Setup setup = setup_from(options + " -da_grid_x 1000 -ts_max_steps 100");
  PlainRun plain(setup, loop);
  plain.advance(100);
  const Fields fields = solve(setup);
  for (Index c = 0; c < 1000; ++c) {
    if (!(std::abs(fields[0][c] - plain.first_field(c)) < 1e-12)) {
      fail(Status::internal_error, "the plain loop disagrees with the solver on ", options);
    }
  }
}

Contender plain(const std::string& name, const std::string& options, int log_cells,
                PlainLoop loop) {
  check_agreement(options, loop);
  const auto run =
      std::make_shared<PlainRun>(setup_from(concat(options, " -da_grid_x 2^", log_cells)), loop);
  const Index steps = (Index{1} << (log_cells > 20 ? 26 : 28)) >> log_cells;
  return {concat("plain_", name, "_", log_cells), [=] {
            run->advance(steps);
            return std::ldexp(static_cast<double>(steps), log_cells);
          }};
}

/// The sweep alone, on one tile that never leaves the cache.
Contender bare_sweep(const std::string& options) {
  const Setup setup = setup_from(options + " -da_grid_x 2^16");
  const Index cells = plan_blocking(setup, self(), setup.grid().cells).tile_cells;
  const auto tile = std::make_shared<RowBuffer>(3, cells, 1);
  for (int k = 0; k < 3; ++k) std::fill_n((*tile)[k] - 1, cells + 2, 0.3);
  return {
      "bare_sweep", [=] {
        constexpr int kSweeps = 400'000;
        const double dt = setup.clock().dt();
        const auto weights = ap1_weights(setup.eps(), setup.beta(), dt);
        for (int i = 0; i < kSweeps; ++i) {
          static_cast<void>(setup.model->fused_step({tile->rows(), nullptr, cells}, 0.9, weights));
        }
        return static_cast<double>(cells * kSweeps);
      }};
}

}  // namespace

void kernel_benchmark(const std::string& choice, int rounds) {
  const bool avx2 = choice == "avx2";
  if (avx2) use_instruction_set("avx2");
  const Baselines baselines = avx2 ? avx2_baselines() : native_baselines();
  const std::string broadwell = "-problem broadwell_smooth";
  const std::string nonlinear = "-problem jinxin_smooth";
  const std::string classic = nonlinear + " -jinxin_source classic";
  hold_contest({{"divisions", [&] { return baselines.divide(1 << 30, 1.7) > 0 ? 0x1p30 : 0; }},
                bare_sweep(broadwell),
                stepping("broadwell", broadwell, 16),
                plain("broadwell", broadwell, 16, baselines.broadwell),
                stepping("broadwell", broadwell, 24),
                plain("broadwell", broadwell, 24, baselines.broadwell),
                stepping("broadwell", broadwell, 26),
                stepping("nonlinear", nonlinear, 24),
                plain("nonlinear", nonlinear, 24, baselines.nonlinear),
                stepping("classic", classic, 24),
                plain("classic", classic, 24, baselines.classic)},
               rounds);

  const std::string ap3 = " -scheme ap3";
  hold_contest(
      {stepping("unit", broadwell, 16, 29), stepping("broadwell_ap3", broadwell + ap3, 16, 25),
       stepping("broadwell_ap3", broadwell + ap3, 22, 25),
       stepping("nonlinear_ap3", nonlinear + ap3, 16, 24),
       stepping("euler_ap3", kEulerWave + ap3, 16, 24)},
      rounds);
}

}  // namespace aprelax::test
