// Times the solver's stepping beside the plain loops, on one core.
// Usage: kernel_bench [native|avx2] [ROUNDS]. Prints medians, in million cell updates per second.
#include <petscsys.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "baselines.hpp"
#include "harness/environment.hpp"
#include "harness/solve.hpp"
#include "schemes/ap1.hpp"
#include "simulation/march.hpp"
#include "support/instruction_set.hpp"
#include "support/stopwatch.hpp"

namespace aprelax::test {
namespace {

/// The plain loop on a run's own data, in rows that are aligned and staggered as the solver's are.
class PlainRun {
 public:
  PlainRun(const Setup& setup, PlainLoop loop)
      : setup_(setup), loop_(loop), rows_(5, setup.grid().cells, 1) {
    const RowBuffer fields(setup.model->field_count(), setup.grid().cells);
    setup.initial->cell_averages(setup.grid(), {0, setup.grid().cells}, fields.rows());
    multiply_rows(setup.model->to_characteristic, fields.rows(), rows_.rows(), setup.grid().cells);
    state_ = {setup.grid().cells, rows_[0] - 1, rows_[1] - 1,
              rows_[2] - 1,       rows_[3] - 1, rows_[4] - 1};
  }

  void advance(Index steps) {
    const auto weights = ap1_weights(setup_.eps(), setup_.beta, setup_.clock.dt());
    const PlainStep step{setup_.courant_number(), setup_.model->largest_speed(), weights.deviation,
                         weights.source};
    for (Index k = 0; k < steps; ++k) loop_(state_, step);
  }

  [[nodiscard]] double first_field(Index cell) const {
    const std::array f{state_.rightward[cell + 1], state_.leftward[cell + 1],
                       state_.resting[cell + 1]};
    double value = 0;
    for (int k = 0; k < setup_.model->field_count(); ++k) {
      value += setup_.model->to_fields[0][k] * f.at(k);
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

struct Contender {
  std::string name;
  /// Does some work and returns how much.
  std::function<double()> work;
  std::vector<double> rates;
};

Contender solver(const std::string& name, const std::string& options, int log_cells) {
  const Setup setup = setup_from(concat(options, " -ts_max_time 100 -da_grid_x 2^", log_cells));
  const std::shared_ptr<Simulation> simulation(new Simulation(start(setup)));
  const Index steps = std::max(2 * simulation->blocking().steps, (Index{1} << 30) >> log_cells);
  return {concat(name, "_", log_cells),
          [=] {
            StabilityWatch watch({});
            march(*simulation, simulation->step() + steps, watch, [] {});
            return std::ldexp(static_cast<double>(steps), log_cells);
          },
          {}};
}

Contender plain(const std::string& name, const std::string& options, int log_cells,
                PlainLoop loop) {
  check_agreement(options, loop);
  const auto run =
      std::make_shared<PlainRun>(setup_from(concat(options, " -da_grid_x 2^", log_cells)), loop);
  const Index steps = (Index{1} << (log_cells > 20 ? 26 : 28)) >> log_cells;
  return {concat("plain_", name, "_", log_cells),
          [=] {
            run->advance(steps);
            return std::ldexp(static_cast<double>(steps), log_cells);
          },
          {}};
}

void benchmark(bool avx2, int rounds) {
  if (avx2) use_instruction_set("avx2");
  const Baselines baselines = avx2 ? avx2_baselines() : native_baselines();
  const std::string broadwell = "-problem broadwell_smooth";
  const std::string nonlinear = "-problem jinxin_smooth";
  const std::string classic = nonlinear + " -jinxin_source classic";
  std::vector<Contender> contenders{
      {"divisions", [&] { return baselines.divide(1 << 30, 1.7) > 0 ? 0x1p30 : 0; }, {}},
      solver("broadwell", broadwell, 16),
      plain("broadwell", broadwell, 16, baselines.broadwell),
      solver("broadwell", broadwell, 24),
      plain("broadwell", broadwell, 24, baselines.broadwell),
      solver("nonlinear", nonlinear, 24),
      plain("nonlinear", nonlinear, 24, baselines.nonlinear),
      solver("classic", classic, 24),
      plain("classic", classic, 24, baselines.classic)};
  // In turns, so that a slow spell of the machine hits all alike.
  for (int round = 0; round < rounds; ++round) {
    for (Contender& contender : contenders) {
      const Stopwatch stopwatch;
      const double updates = contender.work();
      contender.rates.push_back(updates / stopwatch.seconds() / 1e6);
    }
  }
  std::map<std::string, double> medians;
  for (Contender& contender : contenders) {
    std::ranges::sort(contender.rates);
    medians[contender.name] = contender.rates[rounds / 2];
  }
  for (const auto& [name, rate] : medians) {
    const auto baseline = medians.find("plain_" + name);
    std::cout << align_left(name, 24) << align_right(fixed_text(rate, 0), 6)
              << (baseline == medians.end()
                      ? ""
                      : concat("  ", fixed_text(rate / baseline->second, 1), " x plain"))
              << "\n";
  }
}

}  // namespace
}  // namespace aprelax::test

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv, argv + argc);
  aprelax::test::prepare_environment();
  if (PetscInitializeNoArguments() != 0) return 1;
  int status = 0;
  try {
    aprelax::test::benchmark(argc > 1 && arguments[1] == "avx2",
                             argc > 2 ? std::max(1, std::stoi(arguments[2])) : 7);
  } catch (const std::exception& error) {
    std::cerr << "kernel_bench: " << error.what() << "\n";
    status = 1;
  }
  return PetscFinalize() != 0 ? 1 : status;
}
