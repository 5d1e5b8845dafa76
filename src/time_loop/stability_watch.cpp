#include "time_loop/stability_watch.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "parallel/log_event.hpp"
#include "setup/bounds.hpp"
#include "support/text.hpp"
#include "time_loop/front_watch.hpp"

namespace aprelax {

namespace {

constexpr Index kLongestInterval = 4096;

/// Our own schemes stop by themselves at a wave of a nonlinear flux that is too fast.
const SpeedBound* watched_bound(const Setup& setup) {
  if (setup.model->has_linear_flux())
    return setup.forcing.relaxes() ? setup.subcharacteristic_bound() : nullptr;
  return setup.problem.scheme.is_petsc() ? setup.bound() : nullptr;
}

bool has_bounds_to_watch(const Setup& setup) {
  return watched_bound(setup) != nullptr ||
         (setup.forcing.relaxes() && (setup.uses_beta() || setup.model->outputs.include_needs));
}

/// The paper's step multiplies a deviation by (1 + s - z) e^-s, where the true factor is e^-z, with
/// s = beta dt / eps and z = rate dt / eps. It matters if the deviation should last for many steps,
/// and loses much more than it should over the run.
bool over_relaxes(double s, double z, Index steps) {
  constexpr double kLastingDecay = 0.1;
  constexpr double kVisibleLoss = 0.1;
  const double excess = s - std::log1p(s - z) - z;
  return z < kLastingDecay && excess > z && excess * static_cast<double>(steps) > kVisibleLoss;
}

}  // namespace

Index StabilityWatch::interval(const Setup& setup) {
  if (!has_bounds_to_watch(setup) && !may_have_fronts(setup)) return kLongestInterval;
  constexpr Index kLooksPerCrossing = 32;
  constexpr Index kLooksPerLongRun = 256;
  const Index steps =
      std::max(setup.grid().cells / kLooksPerCrossing, setup.clock().steps / kLooksPerLongRun);
  return static_cast<Index>(
      std::bit_floor<std::uint64_t>(std::clamp<Index>(steps, 1, kLongestInterval)));
}

void StabilityWatch::save(Notes& notes) const {
  if (needed_.beta) notes.set_numbers("needed_beta", {*needed_.beta});
  if (needed_.speed_bound) notes.set_numbers("needed_a", {*needed_.speed_bound});
  if (needed_.grid != GridNeeds{})
    notes.set_numbers("needed_grid", {needed_.grid[0], needed_.grid[1]});
}

void StabilityWatch::restore(const Notes& notes) {
  for (const double beta : notes.numbers("needed_beta")) needed_.beta = beta;
  for (const double bound : notes.numbers("needed_a")) needed_.speed_bound = bound;
  if (const std::vector<double> grid = notes.numbers("needed_grid"); grid.size() == 2)
    needed_.grid = {grid[0], grid[1]};
}

void StabilityWatch::judge_grid(const Simulation& simulation, GridNeeds needs) {
  const Setup& setup = simulation.setup();
  const std::string fault = setup.model->outputs.shortfall(needs);
  if (fault.empty()) return;
  if (needed_.grid == GridNeeds{} && !setup.derived.warned_of_speed) {
    reporter_.warn(concat("at t = ", simulation.time(), " (eps = ", setup.eps(), ", ",
                          counted(setup.grid().cells, "cell"), ") ", fault));
  }
  needed_.grid = {std::max(needs[0], needed_.grid[0]), std::max(needs[1], needed_.grid[1])};
}

void StabilityWatch::look_at_slow_cells(const Simulation& simulation) {
  const Setup& setup = simulation.setup();
  const Model& model = *setup.model;
  const RowBuffer rows(3, kBatchCells);
  fill_row(rows[2], setup.forcing.eps_range.min, kBatchCells);
  Index place = setup.grid().cells;
  double slowest = 0;
  simulation.for_each_batch([&](Range cells, States fields) {
    if (place < cells.begin) return;
    model.relaxation->rate_bound(fields, rows.rows());
    if (all_above(rows[1], kSlowestSuitedRate * setup.beta(), cells.size())) return;
    if (setup.forcing.local_eps)
      setup.forcing.local_eps(Centres(setup.grid(), cells).of(fields.rows), {rows[2], 0});
    for (Index c = cells.size() - 1; c >= 0; --c) {
      const double rate = std::max(rows[1][c], 0.0);
      const double stiffness = setup.clock().dt() / rows[2][c];
      bool is_vacuum = true;
      for (int k = 0; k < model.field_count(); ++k) is_vacuum = is_vacuum && fields[k][c] == 0;
      // An R that must have positive rates and has not is unsound, which is another warning.
      const bool is_unsound =
          rows[1][c] < 0 && model.relaxation->sound_rates == Relaxation::Rates::positive;
      if (!is_vacuum && !is_unsound && rate < kSlowestSuitedRate * setup.beta() &&
          over_relaxes(setup.beta() * stiffness, rate * stiffness, setup.clock().steps))
        std::tie(place, slowest) = std::pair(cells.begin + c, rate);
    }
  });
  const Communicator& comm = simulation.partition().comm();
  const Index first = comm.reduced(place, MPI_MIN);
  if (first == setup.grid().cells) return;
  warned_of_slow_cells_ = true;
  reporter_.warn(
      concat("beta = ", setup.beta(), " relaxes the cell at x = ", setup.grid().centre(first),
             ", t = ", simulation.time(), " far too fast (eps = ", setup.eps(), ", ",
             counted(setup.grid().cells, "cell"), "): its slowest rate is only ",
             rounded_text(comm.reduced(place == first ? slowest : 0, MPI_MAX), 3), "; ",
             setup.problem.model.is_typed && setup.problem.beta ? "leave out -beta, or " : "",
             "use -scheme ap2, which needs no beta"));
}

void StabilityWatch::look(Simulation& simulation) {
  const Setup& setup = simulation.setup();
  if (!has_bounds_to_watch(setup) && !may_have_fronts(setup)) return;
  const LogEvent event(Event::check);
  if (may_have_fronts(setup) && !warned_of_front_) {
    const std::string warning = find_unresolved_front(simulation);
    warned_of_front_ = !warning.empty();
    if (warned_of_front_) reporter_.warn(warning);
  }
  if (!has_bounds_to_watch(setup)) return;
  if (setup.uses_beta() && setup.problem.scheme.stiffness == Stiffness::absorbed &&
      setup.forcing.uses_relaxation_term() && !warned_of_slow_cells_ &&
      !setup.derived.warned_of_speed)
    look_at_slow_cells(simulation);
  const SpeedBound* speed_bound = watched_bound(setup);
  const bool with_source = setup.forcing.uses_relaxation_term();
  const Model& model = *setup.model;
  Peak rate;
  Peak speed;
  GridNeeds grid{};
  simulation.for_each_batch([&](Range cells, States fields) {
    if (model.outputs.include_needs) model.outputs.include_needs(fields, grid);
    if (with_source && setup.uses_beta()) rate.include_rate(model, fields, cells.begin);
    if (speed_bound != nullptr)
      speed.include_speed(model, *speed_bound, with_source, fields, cells.begin);
  });
  const Communicator& comm = simulation.partition().comm();
  std::array largest{rate.value, speed.value, grid[0], grid[1]};
  comm.reduce(largest, MPI_MAX);
  judge_grid(simulation, {largest[2], largest[3]});

  const auto warn = [&](std::string_view what, const Peak& mine, double value,
                        const std::string& bound, std::string_view option, double needed) {
    const Index cell = comm.reduced(mine.value == value ? mine.cell : setup.grid().cells, MPI_MIN);
    reporter_.warn(concat(what, " = ", value, " exceeds ", bound,
                          " at x = ", setup.grid().centre(cell), ", t = ", simulation.time(),
                          " (eps = ", setup.eps(), ", ", counted(setup.grid().cells, "cell"), "); ",
                          std::isfinite(needed)
                              ? concat("set ", option, " ", rounded_text(needed, 3), " or more")
                              : "R is singular there, or dR/dv is not positive"));
  };
  if (largest[0] > kBoundRounding * setup.beta()) {
    const double beta = kStabilityMargin * largest[0];
    if (!needed_.beta)
      warn(model.relaxation->rate_symbol, rate, largest[0], concat("beta = ", setup.beta()),
           "-beta", beta);
    needed_.beta = std::max(beta, needed_.beta.value_or(0));
  }
  if (speed_bound != nullptr && largest[1] > kBoundRounding * setup.largest_speed()) {
    const double value = speed_bound->for_speed(kStabilityMargin * largest[1]);
    if (!needed_.speed_bound && !setup.derived.warned_of_speed) {
      warn(speed_bound->measured_symbols[with_source ? 1 : 0], speed, largest[1],
           concat(setup.model->has_linear_flux() ? "the sub-characteristic bound " : "",
                  speed_bound->speed_symbol, " = ", setup.largest_speed()),
           speed_bound->option->name, value);
    }
    needed_.speed_bound = std::max(value, needed_.speed_bound.value_or(0));
  }
}

}  // namespace aprelax
