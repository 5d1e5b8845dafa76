// Sharp slopes go wrong in two kinds of system, where minmod slopes do not.
// - A wave is not genuinely nonlinear (Lax 1957): the change of its speed along its eigenvector r
//   has both signs. Sharp slopes then hold on to shocks that break Liu's entropy condition.
// - Relaxation is stiff, and leaves only waves that are far slower than the frozen ones. The
//   diffusion of those then acts without their transport, and sharp slopes make it oscillate.
#include <algorithm>
#include <cmath>

#include "setup/data_sample.hpp"
#include "setup/inflections.hpp"
#include "setup/linearisation.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

constexpr Index kWaveTries = 8;
/// A larger system is not examined, and is taken to need caution.
constexpr int kMostExaminedFields = 16;
/// Speeds are compared across this share of the state.
constexpr double kWaveDifference = 1e-5;
/// These are shares of the range of the speeds. Two that are closer than the first have no
/// eigenvectors of their own, and a change below the second is that of a contact.
constexpr double kDistinctSpeeds = 1e-3;
constexpr double kLinearWave = 1e-6;
/// A change of sign is closed in on so often, at this share of the way, which avoids symmetry. The
/// two eigenvectors must then have this cosine, or else two waves have crossed.
constexpr int kWaveHalvings = 8;
constexpr double kOffCentre = 0.47;
constexpr double kSameEigenvector = 0.99;
/// The waves of the equilibrium are slow if their speeds span less than this share of all.
constexpr double kSlowEquilibrium = 0.2;

using Vector = std::vector<double>;

Vector sorted_speeds(const Matrix& jacobian) {
  Vector speeds;
  for (const std::complex<double> speed : eigenvalues(jacobian)) speeds.push_back(speed.real());
  std::ranges::sort(speeds);
  return speeds;
}

/// Examines the frozen waves, or those of the limit equations.
class WaveFamilies {
 public:
  WaveFamilies(const Setup& setup, bool of_limit)
      : model_(*setup.model), fastest_(setup.largest_speed()), of_limit_(of_limit) {
    const Model& model = model_;
    moved_ = model.relaxation->unrelaxed();
    if (!of_limit)
      moved_.insert(moved_.end(), model.relaxation->relaxed.begin(),
                    model.relaxation->relaxed.end());
    if (!of_limit) std::ranges::sort(moved_);
  }

  [[nodiscard]] double width(States state) const {
    const Vector speeds = sorted_speeds(jacobian(state));
    return speeds.empty() ? NAN : speeds.back() - speeds.front();
  }

  /// Returns whether a wave turns on the straight ways from each state to the next.
  [[nodiscard]] bool any_turns(States states) const {
    for (std::size_t wave = 0; wave < moved_.size(); ++wave) {
      Point last = examine(states.cell(0), wave);
      for (Index c = 1; c < states.count; ++c) {
        Point next = examine(states.cell(c), wave);
        if (next.steepening == 0) continue;
        if (turns(last, next, wave, kWaveHalvings)) return true;
        last = std::move(next);
      }
    }
    return false;
  }

 private:
  struct Point {
    StateBuffer state;
    /// It is the change of the speed along the eigenvector, or 0 where none shows.
    double steepening = 0;
    Vector eigenvector{};
    Vector units{};
  };

  [[nodiscard]] Matrix jacobian(States state) const {
    if (!of_limit_) return model_.transport->jacobian(state);
    const Linearisation at(model_, state, false);
    const bool has_limit =
        model_.relaxation->has_known_equilibrium || attracts(*model_.relaxation, at.state);
    return has_limit ? at.limit_flux : Matrix{{NAN}};
  }

  [[nodiscard]] Point examine(States state, std::size_t wave) const {
    Point point{StateBuffer(model_.field_count(), state)};
    Matrix matrix = jacobian(state);
    const Vector speeds = sorted_speeds(matrix);
    if (speeds.empty()) return point;
    // The speeds of a limit may all be mere rounding.
    const double range = std::max(speeds.back() - speeds.front(), of_limit_ ? fastest_ : 0);
    const auto is_near = [&](double speed) {
      return !(std::abs(speed - speeds[wave]) > kDistinctSpeeds * range);
    };
    if (std::ranges::count_if(speeds, is_near) > 1) return point;
    point.units = balance(matrix);
    for (std::size_t k = 0; k < moved_.size(); ++k) matrix[k][k] -= speeds[wave];
    point.eigenvector = null_vectors(matrix, 1)[0];
    double size = 0;
    const double length =
        std::max(std::ranges::max(point.eigenvector), -std::ranges::min(point.eigenvector));
    for (std::size_t k = 0; k < moved_.size(); ++k) {
      // Balancing cannot compare the units of fields that the wave leaves alone.
      if (std::abs(point.eigenvector[k]) > kLinearWave * length)
        size = std::max(size, std::abs(*state[moved_[k]]) / point.units[k]);
      point.eigenvector[k] *= point.units[k];
    }
    double change = 0;
    for (const double way : {1.0, -1.0}) {
      const StateBuffer nearby(model_.field_count(), state);
      for (std::size_t k = 0; k < moved_.size(); ++k)
        *nearby[moved_[k]] += way * kWaveDifference * size / length * point.eigenvector[k];
      const Vector there = sorted_speeds(jacobian(nearby));
      change += there.empty() ? NAN : way * there[wave];
    }
    if (std::abs(change) > kLinearWave * kWaveDifference *
                               std::max({-speeds.front(), speeds.back(), of_limit_ ? fastest_ : 0}))
      point.steepening = change;
    return point;
  }

  [[nodiscard]] bool turns(const Point& from, const Point& to, std::size_t wave,
                           int halvings) const {
    if (from.steepening == 0 || to.steepening == 0) return false;
    const auto inner = [&](const Point& x, const Point& y) {
      double sum = 0;
      for (std::size_t k = 0; k < moved_.size(); ++k)
        sum += x.eigenvector[k] / from.units[k] * (y.eigenvector[k] / from.units[k]);
      return sum;
    };
    const double cosine = inner(from, to) / std::sqrt(inner(from, from) * inner(to, to));
    if (!(cosine * from.steepening * to.steepening < 0)) return false;
    if (halvings == 0) return std::abs(cosine) > kSameEigenvector;
    const StateBuffer between(model_.field_count(), from.state);
    for (int k = 0; k < model_.field_count(); ++k)
      *between[k] = std::lerp(*from.state[k], *to.state[k], kOffCentre);
    between.x()[0] = std::lerp(from.state.x()[0], to.state.x()[0], kOffCentre);
    const Point middle = examine(between, wave);
    return turns(from, middle, wave, halvings - 1) || turns(middle, to, wave, halvings - 1);
  }

  const Model& model_;
  double fastest_;
  bool of_limit_;
  /// These fields are the unknowns of the waves.
  std::vector<int> moved_;
};

bool is_stiff(const Setup& setup) {
  return setup.equations().relaxes() &&
         setup.beta() * setup.grid().dx() > setup.forcing.eps_range.min * setup.largest_speed();
}

bool has_limit_system(const Setup& setup) {
  // A single quantity has its inflections found, unless they move with x.
  return setup.equations().relaxes() &&
         setup.model->conserved_count() > (setup.model->uses_x ? 0 : 1);
}

Caution find_caution(const Setup& setup, States fields) {
  const Model& model = *setup.model;

  if (model.field_count() > kMostExaminedFields) return Caution::turning_wave;
  const StateBuffer states = states_to_try(model, fields, kWaveTries);
  const WaveFamilies frozen(setup, false);
  const WaveFamilies limit(setup, true);
  bool is_slow = has_limit_system(setup) && model.conserved_count() > 1 && is_stiff(setup);

  for (Index c = 0; c < states.cells() && is_slow; ++c)
    is_slow = limit.width(states.cell(c)) < kSlowEquilibrium * frozen.width(states.cell(c));
  if (is_slow) return Caution::slow_equilibrium;
  const bool turns = (!model.has_linear_flux() && frozen.any_turns(states)) ||
                     (has_limit_system(setup) && limit.any_turns(states));
  return turns ? Caution::turning_wave : Caution::none;
}

}  // namespace

bool may_need_caution(const Setup& setup) {
  const Problem& problem = setup.problem;
  if (!problem.model.is_users_own || problem.keeps_first_methods ||
      (problem.scheme.order == 1 && !problem.scheme.is_petsc()))
    return false;
  const Model& model = *setup.model;
  // Constant speeds that are all the same carry any limit system unchanged.
  const std::vector<double>& speeds = model.transport->speeds;
  if (speeds.empty()) return model.field_count() > 1 || model.uses_x;
  return has_limit_system(setup) && std::ranges::min(speeds) < std::ranges::max(speeds);
}

void guard_unprepared_scalar(Setup& setup, const DataSample& sample) {
  const SchemeKind& scheme = setup.problem.scheme;
  if (scheme.order == 1 || scheme.has_history || setup.model->conserved_count() != 1 ||
      !setup.model->has_linear_flux() || !is_stiff(setup) || setup.forcing.eps_range.max == 0 ||
      setup.derived.layer.size == 0)
    return;
  take_care(setup, sample.all(), setup.derived.inflections);
  setup.derived.inflections.caution = Caution::turning_wave;
}

void take_care(const Setup& setup, States fields, Inflections& found) {
  if (fields.count == 0) return;
  found.caution = std::max(found.caution, find_caution(setup, fields));
  const RowBuffer variables(setup.model->variable_count(), fields.count);
  setup.model->variables.of_fields(fields, variables.rows());
  found.widths.resize(variables.row_count());
  for (Index k = 0; k < variables.row_count(); ++k) {
    Extrema range;
    range.include(variables[k], fields.count);
    found.widths[k] = std::max(found.widths[k], range.max - range.min);
  }
}

}  // namespace aprelax
