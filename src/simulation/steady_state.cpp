#include "simulation/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "problem/forcing_formulas.hpp"
#include "setup/data_sample.hpp"

namespace aprelax {
namespace {

/// The forcing is compared at so many times, which crowd toward the start by this power, since the
/// final time is often set far beyond all that happens.
constexpr Index kForcingTimes = 2048;
constexpr double kCrowding = 3;

/// The sources are compared at so many of the data's points.
constexpr Index kForcingPoints = 512;
/// Their rough factors are averaged over so many parts of the domain, since that is costly.
constexpr Index kAveragedParts = 7;

/// Returns the sources in these states, what each end makes of the state next to it, and the data
/// of the walls. What is rough in the moment's span gives its mean there.
std::vector<double> forcing_at(const Setup& setup, const Forcing& forcing, States states,
                               const Moment& moment) {
  const RowBuffer sources(std::ssize(forcing.sourced), states.count);
  if (forcing.source) forcing.source(states, sources.rows(), moment.time);
  std::vector<double> values(sources.row_count() * states.count);
  interleave_rows(sources.rows(), values.data(), sources.row_count(), states.count);
  const Grid parts{setup.grid().left, setup.grid().right, kAveragedParts};
  const Centres centres(parts, {0, parts.cells});
  const double* x = centres.of({}).x;
  for (const auto& factor : forcing.coefficients) {
    if (!factor->uses_t) continue;
    const RowBuffer means(1, parts.cells);
    (*factor)(x, x, parts.cells, parts.dx(), moment, means[0], nullptr);
    values.insert(values.end(), means[0], means[0] + parts.cells);
  }
  for (const int end : {0, 1}) {
    for (const Inflow& function : {forcing.inflow.at(end), forcing.fluxes.at(end).values}) {
      State state(setup.model->field_count());
      interleave_rows(states.cell(end * (states.count - 1)).rows, state.data(), std::ssize(state),
                      1);
      if (function) function(moment, state);
      values.insert(values.end(), state.begin(), state.end());
    }
  }
  std::ranges::copy(setup.model->transport->wall_data(moment), std::back_inserter(values));
  return values;
}

}  // namespace

double settled_time(const Setup& setup, double tolerance) {
  const Problem& problem = setup.problem;
  if (!problem.forcing.uses_time) return problem.start_time;
  const DataSample sample(setup);
  const StateBuffer states(setup.model->field_count(), kForcingPoints);
  for (Index c = 0; c < kForcingPoints; ++c) {
    const States from = sample.data().cell(c * (sample.data().count - 1) / (kForcingPoints - 1));
    copy_rows(from.rows, states.cell(c).rows, setup.model->field_count(), 1);
    states.x()[c] = *from.x;
  }
  const auto time_of = [&](Index n) {
    return problem.start_time +
           problem.duration() * std::pow(static_cast<double>(n) / kForcingTimes, kCrowding);
  };

  // This forcing averages all that is too short to show at those times.
  const Forcing forcing = make_forcing(problem, setup.model, setup.grid().dx(),
                                       problem.final_time - time_of(kForcingTimes - 1), false);

  // Each value is judged against the most that it has been, as a pulse that dies away must be.
  const std::vector<double> last = forcing_at(setup, forcing, states, {problem.final_time});
  std::vector<double> sizes(last.size());
  const auto differs = [&](const Moment& moment) {
    const std::vector<double> values = forcing_at(setup, forcing, states, moment);
    bool found = false;
    for (std::size_t k = 0; k < last.size(); ++k) {
      sizes[k] = std::max({sizes[k], std::abs(values[k]), std::abs(last[k])});
      found = found || std::abs(values[k] - last[k]) > tolerance * sizes[k];
    }
    return found;
  };
  Index settled = 0;
  for (Index n = 0; n < kForcingTimes; ++n) {
    if (differs({time_of(n)})) settled = n + 1;
  }
  // A pulse may lie between two of the later times.
  for (Index n = kForcingTimes; n > settled; --n) {
    if (differs({time_of(n - 1), time_of(n - 1), time_of(n)})) return time_of(n);
  }
  return time_of(settled);
}

void ResidualMeter::include_sizes(States variables) {
  for (Index k = 0; k < std::ssize(ranges_); ++k) ranges_[k].include(variables[k], variables.count);
}

void ResidualMeter::include_step(States now, Rows later) {
  const Model& model = *setup_.model;
  include_sizes(now);
  const RowBuffer work(std::max(2, model.field_count()), now.count);
  for (Index k = 0; k < model.variable_count(); ++k)
    std::transform(later[k], later[k] + now.count, now[k], later[k], std::minus{});
  multiply_rows(model.variables.to_fields, later, work.rows(), now.count);
  for (Index k = 0; k < model.field_count(); ++k) changes_[k].include(work[k], now.count);
  if (model.has_linear_flux()) return;
  model.transport->wave_speeds(now, work.rows());
  for (const Index bound : {0, 1}) speeds_.include(work[bound], now.count);
}

/// A field that is 0 in the steady state, as a momentum often is, has the size that the others can
/// give it.
std::vector<double> ResidualMeter::field_scales() const {
  const Model& model = *setup_.model;
  std::vector<double> sizes;
  if (model.variables.from_fields.empty()) {
    for (const Extrema& range : ranges_) sizes.push_back(range.magnitude());
  } else {
    sizes = StateRanges{{}, ranges_, ranges_}.scales(model, setup_.grid());
  }
  std::vector<double> scales;
  for (const std::vector<double>& weights : model.variables.to_fields) {
    double& scale = scales.emplace_back();
    for (std::size_t k = 0; k < sizes.size(); ++k)
      scale = std::max(scale, std::abs(weights[k]) * sizes[k]);
  }
  return scales;
}

double ResidualMeter::residual(double dt, const Communicator& comm) {
  comm.reduce(ranges_);
  comm.reduce(changes_);
  const double fastest = comm.reduced(speeds_.magnitude(), MPI_MAX);
  const double crossing = setup_.grid().length() / (fastest > 0 ? fastest : setup_.largest_speed());
  const std::vector<double> scales = field_scales();
  double most = 0;
  for (std::size_t k = 0; k < scales.size(); ++k) {
    if (changes_[k].magnitude() > 0)
      most = std::max(most, changes_[k].magnitude() / scales[k] * (crossing / dt));
  }
  return most;
}

}  // namespace aprelax
