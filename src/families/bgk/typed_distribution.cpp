// The velocity grid must cover a distribution f(x, v) that is given as a formula. Its tail is the
// largest share over x of the energy, the integral of v^2 f, that lies beyond a speed. The grid
// must reach the speed where this falls to sqrt(2/pi) k exp(-k^2/2), as for a Maxwellian at k
// deviations. The scanned speeds are geometric, so dv is proportional to v and the weight is v^3.
#include "families/bgk/typed_distribution.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formula/analysis.hpp"

namespace aprelax::bgk {
namespace {

FormulaProgram distribution_program(const FormulaText& formula, double eps) {
  Expressions graph;
  const Expressions::Id f = formula.parse(
      {{"x", graph.input(0)}, {"v", graph.input(1)}, {"eps", graph.constant(eps)}}, graph);
  return {graph, 2, {not_negative(graph, f)}};
}

/// The scan reaches past the default grid's 6 deviations. The core holds 97% of the energy.
constexpr double kScanDeviations = 7;
constexpr double kCoreDeviations = 3;

// Speeds from 1e-9 to 1e9 suit any units. They are 0.5% apart, to find a beam of up to Mach 1000.
constexpr Index kSpeeds = 8400;
constexpr double kSlowestScanned = 1e-9;
constexpr double kScanRatio = 1.005;
double speed_at(Index i) { return kSlowestScanned * std::pow(kScanRatio, i); }

std::vector<double> spread_points(const Grid& domain, Index count) {
  const Grid parts{domain.left, domain.right, count};
  std::vector<double> x(count);
  for (Index c = 0; c < count; ++c) x[c] = parts.centre(c);
  return x;
}

}  // namespace

TypedDistribution::TypedDistribution(const FormulaText& formula, double eps, const Grid& domain)
    : subject_(formula.subject), program_(distribution_program(formula, eps)) {
  // All speeds are scanned at a few places. A coarse scan at many places then finds where most
  // energy lies beyond the known reach, and that place is scanned too, until the reach settles.
  constexpr Index kFewPlaces = 64;
  constexpr Index kManyPlaces = 4096;
  constexpr double kSettledGrowth = 1.1;  // The reach has settled once it grows by less.
  constexpr int kMostRounds = 4;
  tail_.resize(kSpeeds);
  scan_tail(spread_points(domain, kFewPlaces));
  const std::vector<double> x = spread_points(domain, kManyPlaces);
  for (int round = 0; round < kMostRounds; ++round) {
    const double known = reach(kScanDeviations);
    if (std::isinf(known)) break;
    scan_tail({place_of_most_beyond(x, known)});
    if (reach(kScanDeviations) < kSettledGrowth * known) break;
  }
}

void TypedDistribution::values(std::span<const double> velocities, std::span<const double> x,
                               Rows out) const {
  const Index count = std::ssize(x);
  const RowBuffer work(3, count);
  std::ranges::copy(x, work[0]);
  for (Index k = 0; k < std::ssize(velocities); ++k) {
    std::fill_n(work[1], count, velocities[k]);
    program_.run(work.rows(), work.rows().from_row(2), count);
    std::copy_n(work[2], count, out[k]);
  }
}

/// At high speeds a formula may overflow to NaN, which counts as 0.
void TypedDistribution::scan_tail(const std::vector<double>& x) {
  const Index places = std::ssize(x);
  const RowBuffer f(2, places);
  const RowBuffer beyond(kSpeeds + 1, places);
  for (Index i = kSpeeds - 1; i >= 0; --i) {
    const double v = speed_at(i);
    values(std::array{-v, v}, x, f.rows());
    for (Index c = 0; c < places; ++c) {
      beyond[i][c] = beyond[i + 1][c] + v * v * v * (std::fmax(f[0][c], 0) + std::fmax(f[1][c], 0));
    }
  }
  for (Index i = 0; i < kSpeeds; ++i) {
    for (Index c = 0; c < places; ++c) {
      if (beyond[i][c] > 0)
        tail_[i] = std::max(tail_[i], std::isinf(beyond[i][c]) ? 1 : beyond[i][c] / beyond[0][c]);
    }
  }
}

double TypedDistribution::place_of_most_beyond(const std::vector<double>& x, double speed) const {
  constexpr int kSteps = 100;
  constexpr double kCoarseRatio = 1.04;  // The steps then reach 50 times the speed.
  const RowBuffer f(2, std::ssize(x));
  std::vector<double> weight(x.size());
  for (int step = 0; step < kSteps; ++step) {
    const double v = speed * std::pow(kCoarseRatio, step);
    values(std::array{-v, v}, x, f.rows());
    for (Index c = 0; c < f.cells(); ++c)
      weight[c] += v * v * v * (std::fmax(f[0][c], 0) + std::fmax(f[1][c], 0));
  }
  return x[std::ranges::max_element(weight) - weight.begin()];
}

double TypedDistribution::reach(double deviations) const {
  constexpr Index kEndSpeeds = 200;  // A tail that ends among these is only cut off by the scan.
  const double share =
      deviations * std::exp(-deviations * deviations / 2) * std::sqrt(2 / std::numbers::pi);
  const Index last =
      std::ranges::find_if(tail_, [&](double each) { return each <= share; }) - tail_.begin();
  return last < kSpeeds - kEndSpeeds ? speed_at(last) : HUGE_VAL;
}

bool TypedDistribution::has_heavy_tail() const {
  constexpr double kHeavyRatio = 6;  // A Maxwellian has 2.3.
  return reach(kScanDeviations) > kHeavyRatio * reach(kCoreDeviations);
}

VelocityGrid TypedDistribution::summing_grid(Index velocities) const {
  const double end = reach(kScanDeviations);
  if (std::isinf(end)) refuse(subject_, " must fall off in v, so that its energy is finite");
  if (!has_heavy_tail()) return {{{}, velocities}, end};
  // The midpoint rule in s, with v = core sinh(s), is even in the core and geometric in the tail.
  const double core = reach(kCoreDeviations) / kCoreDeviations;
  VelocityGrid grid({{}, velocities}, std::asinh(end / core));
  for (Index k = 0; k < velocities; ++k) {
    grid.weights[k] = core * std::cosh(grid.v[k]);
    grid.v[k] = core * std::sinh(grid.v[k]);
  }
  return grid;
}

void TypedDistribution::check(const Grid& domain, const VelocityGrid& grid) const {
  const std::vector<double> x = spread_points(domain, kBatchCells);
  const RowBuffer f(1, kBatchCells);
  for (const double v : grid.v) {
    values({&v, 1}, x, f.rows());
    for (Index c = 0; c < kBatchCells; ++c) {
      if (!std::isfinite(f[0][c]))
        refuse(subject_, " is negative or has no finite value at x = ", x[c], ", v = ", v);
    }
  }
}

}  // namespace aprelax::bgk
