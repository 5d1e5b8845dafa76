// Flux-corrected transport in a convex set (after Lohmann and Kuzmin 2016): a cell bears all shares
// of its two antidiffusive fluxes up to those whose three corners lie in the cone. The cone holds
// the particles of each velocity or, where f may be negative, only those of all together.
#include "families/bgk/realizable_set.hpp"

#include <algorithm>

#include "admissible/sets.hpp"

#define HWY_TARGET_INCLUDE "families/bgk/realizable_set.cpp"
#include <hwy/foreach_target.h>

#include "families/bgk/cone-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Writes the shares at each cell's left and right face that keep the particles of these velocities
/// in the cone, and then their mass. Returns whether any is below 1.
template <std::size_t kParts>
HWY_FLATTEN bool cone_shares(const bgk::VelocityGrid& grid, Range velocities, Rows f,
                             const PendingUpdate::Term* fluxes, Rows shares, Range cells) {
  // A cell uses only a share of its room, so that rounding cannot leave the cone. All velocities
  // together use less, lest the gas get too cold for the grid.
  constexpr double kUsedRoom = 31.0 / 32;
  constexpr double kUsedTotalRoom = 0.5;
  // A single velocity is taken in its own frame, where its thermal energy does not cancel.
  const double frame = velocities.size() == 1 ? grid.v[velocities.begin] : 0;
  Pack least = 1.0;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Amounts base;
    Amounts gain;
    Amounts loss;
    for (Index k = velocities.begin; k < velocities.end; ++k) {
      Parts<kParts> own = load_parts<kParts>(f.from_cell(c), k, grid.count);
      Parts<kParts> in;
      Parts<kParts> out;
      APRELAX_UNROLL
      for (Index n = 0; n < Index{kParts}; ++n) {
        const PendingUpdate::Term& flux = fluxes[n * grid.count + k];
        if (flux.high == nullptr) continue;
        const Pack low_in = flux.low_scale * load(flux.low + c);
        const Pack low_out = flux.low_scale * load(flux.low + c + 1);
        own[n] = own[n] + (low_in - low_out);
        in[n] = load(flux.high + c) - low_in;
        out[n] = low_out - load(flux.high + c + 1);
      }
      const Pack speed = grid.v[k] - frame;
      base = base.plus(grid.weights[k], amounts_of(own, speed));
      gain = gain.plus(grid.weights[k], amounts_of(in, speed));
      loss = loss.plus(grid.weights[k], amounts_of(out, speed));
    }
    store(base.mass, shares[2] + c);
    base = base.times(velocities.size() == 1 ? kUsedRoom : kUsedTotalRoom);
    const Pack left = share_in_cone(base, gain);
    const Pack right = share_in_cone(base, loss);
    const Pack both = share_in_cone(base, gain.times(left).plus(right, loss));
    store(left * both, shares[0] + c);
    store(right * both, shares[1] + c);
    least = min(min(left, right) * both, least);
  }
  return !all_equal(least, 1.0);
}

bool find_cone_shares(const bgk::VelocityGrid& grid, Range velocities, Rows f,
                      const PendingUpdate::Term* fluxes, Rows shares, Range cells) {
  return (grid.slides ? cone_shares<3> : cone_shares<2>)(grid, velocities, f, fluxes, shares,
                                                         cells);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

/// The parts at one velocity keep the same share. Where f may be negative, all velocities do, since
/// only then does the cone hold their sum. Thin gas takes the least that any of them bears.
class RealizableSet final : public AdmissibleSet {
 public:
  RealizableSet(bgk::VelocityGrid grid, double signed_density)
      : grid_(std::move(grid)), signed_mass_(signed_density / grid_.dv) {
    limits_local_terms = false;
    couples_variables = signed_mass_ < HUGE_VAL;
  }

  void find_trouble(const Tile& tile, const PendingUpdate& update,
                    Trouble& trouble) const override {
    const Range cells = tile.whole_vectors();
    const auto is_cut = [&](Range velocities, Rows shares) {
      return APRELAX_DISPATCH(find_cone_shares, grid_, velocities, tile.rows, update.fluxes.data(),
                              shares, cells);
    };
    const Rows together = shares_of(tile, grid_.count);
    bool cuts_all = couples_variables && is_cut({0, grid_.count}, together);
    const bool asks_each = !couples_variables ||
                           !all_above(together[kMassRow] + cells.begin, signed_mass_, cells.size());
    std::vector<bool> cuts(grid_.count);
    for (Index k = 0; k < grid_.count && asks_each; ++k) {
      cuts[k] = is_cut({k, k + 1}, shares_of(tile, k));
      if (!cuts[k] || !couples_variables) continue;
      cuts_all = true;
      lower_in_thin_gas(shares_of(tile, k), together, cells);
    }
    for (Index row = 0; row < grid_.rows(); ++row) {
      if (cuts_all || cuts[row % grid_.count]) trouble.variables.push_back(row);
    }
    trouble.is_clear = false;
    if (!trouble.variables.empty()) trouble.cells.push_back(cells);
  }

  bool share_change(const Trial& /*trial*/, double* /*shares*/) const override { return false; }

  bool share_fluxes(const Trial& trial, Rows left, Rows right) const override {
    const auto [first, end] = trial.cells;
    for (const Index row : trial.variables) {
      const Rows shares =
          shares_of(trial.tile, couples_variables ? grid_.count : row % grid_.count);
      std::copy(shares[0] + first, shares[0] + end, left[row] + first);
      std::copy(shares[1] + first, shares[1] + end, right[row] + first);
    }
    return true;
  }

 private:
  static constexpr Index kMassRow = 2;

  void lower_in_thin_gas(Rows own, Rows together, Range cells) const {
    for (Index c = cells.begin; c < cells.end; ++c) {
      if (together[kMassRow][c] > signed_mass_) continue;
      for (const Index side : {0, 1}) together[side][c] = std::min(together[side][c], own[side][c]);
    }
  }

  /// Returns the rows that the kernel writes for a velocity. Those for all together come last.
  [[nodiscard]] Rows shares_of(const Tile& tile, Index velocity) const {
    return shares_.rows(tile).from_row(3 * velocity);
  }

  bgk::VelocityGrid grid_;
  double signed_mass_;
  Scratch shares_{3 * (grid_.count + 1)};
};

}  // namespace

AdmissibleSetPtr bgk::realizable_set(const VelocityGrid& grid, double signed_density) {
  if (grid.slides || signed_density < HUGE_VAL)
    return std::make_shared<RealizableSet>(grid, signed_density);
  return make_box_set({std::vector<Extrema>(grid.rows(), {0, HUGE_VAL})}, false);
}

}  // namespace aprelax
#endif
