// The transport of a system with coefficients or products, by the loops of balanced_loops.hpp.

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "transport/balanced_loops.hpp"

namespace aprelax {
namespace {

/// Hard faces are looked for, and mended, in strips of so many.
constexpr Index kMendedStrip = 32;

/// Holds the rows that the loops work in.
struct BalancedRows {
  explicit BalancedRows(const BalancedLoops& loops)
      : cell_values(loops.cells.row_count()),
        faces(loops.face_row_count()),
        fluxes(Index{BalancedLoops::kFluxBlocks} * loops.count),
        work(Index{BalancedLoops::kWorkBlocks} * loops.width) {}

  [[nodiscard]] BalancedLoops::Sets sets(const Tile& tile,
                                         const double* roughness = nullptr) const {
    return {tile.rows,         cell_values.rows(tile), faces.rows(tile),
            fluxes.rows(tile), work.rows(tile),        single_row(roughness)};
  }

  Scratch cell_values;
  Scratch faces;
  Scratch fluxes;
  Scratch work;
};

/// Returns the bounds on the speeds, as formulas of the fields and x.
FieldProgram speeds_of_x(const BalancedSystem& system, const BalancedLoops& loops) {
  Expressions& graph = *system.flux->graph;
  std::map<Expressions::Id, Expressions::Id> parts;
  for (int k = loops.count; k < loops.width; ++k)
    parts[graph.input(k)] = system.coefficients[k - loops.count];
  return {graph, loops.count, substitute(graph, loops.cells.waves.bounds, parts)};
}

class Balanced final : public Transport {
  using Loops = BalancedLoops;
  using Sets = Loops::Sets;

 public:
  Balanced(const BalancedSystem& system, std::shared_ptr<const NonlinearFlux> of_x,
           SparseMatrix wall_matrix, bool may_vanish)
      : of_x_(std::move(of_x)),
        may_vanish_(may_vanish),
        medium_(system.medium),
        loops_(system),
        speeds_(speeds_of_x(system, loops_)) {
    mirror = std::move(wall_matrix);
    product_fields = loops_.product_fields;
  }

  void flux(States fields, Rows out) const override { of_x_->values(fields, out); }
  [[nodiscard]] Matrix jacobian(States fields) const override { return of_x_->jacobian(fields); }
  void wave_speeds(States fields, Rows out) const override { speeds_(fields, out); }
  [[nodiscard]] Inflow inflow(const Inflow& of_fields, Index /*outward*/) const override {
    return of_fields;
  }

  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override {
    const bool has_slopes = request.reconstruction != Reconstruction::constant;
    const bool is_hancock = request.reconstruction == Reconstruction::hancock;
    const Sets sets = rows_.sets(tile, request.roughness);
    const Index more = radius_of(request.reconstruction) - 1;
    const bool has_hard =
        find_low_fluxes(sets, {tile.valid.begin - more, tile.valid.end + 1 + more}, has_slopes);
    if (has_slopes)
      is_hancock ? predict(tile, request, sets) : reconstruct(tile, request, sets, has_hard);
    tile.for_each_inflow([&](const DomainEnd& end) { let_in(tile, request, sets, end); });

    fluxes_.clear();
    const auto add = [&](int k, int side) {
      double* low = sets[Loops::kFluxes][(Loops::kLowLeaving + side) * count_ + k];
      double* high =
          has_slopes ? sets[Loops::kFluxes][(Loops::kHighLeaving + side) * count_ + k] : low;
      fluxes_.push_back({high, low, 1, nullptr, 1, is_hancock ? high : nullptr});
    };
    for (int k = 0; k < count_; ++k) add(k, 0);
    for (const int k : product_fields) add(k, 1);
    return {std::span(fluxes_).first(count_), sets[Loops::kCellValues],
            std::span(fluxes_).subspan(count_)};
  }

  void finish(Tile& tile, double fastest) const override {
    finish_nonlinear_step(tile, fastest, may_vanish_, rows_.cell_values.rows(tile),
                          rows_.faces.rows(tile));
  }

  /// A state at rest needs the ghosts to copy the coefficients, and a uniform flow down a slope
  /// needs that slope to go on. So it does unless the data balance more than half of its force.
  [[nodiscard]] std::vector<double> coefficient_steps(Rows last_two, Index outward) const override {
    if (product_fields.empty()) return {};
    const auto medium_in = [&](Rows rows) {
      double sum = 0;
      for (std::size_t k = 0; k < medium_.size(); ++k)
        sum += medium_[k] * *rows[static_cast<Index>(k)];
      return sum;
    };
    // Dry land goes on only where it falls away, lest a flood slide in from beyond. A layer at rest
    // shows which way that is.
    const bool is_dry = !medium_.empty() && medium_in(last_two) == 0;
    std::vector<double> steps;
    for (Index k = 0; k < width_; ++k) {
      const bool is_made_up = is_dry && k < count_;
      const double own = side_.rows[k][0] = is_made_up ? medium_[k] : last_two[k][0];
      const double next = side_.rows[k][-outward] = is_made_up ? own : last_two[k][1];
      side_.rows[k][outward] = k < count_ ? own : own + steps.emplace_back(own - next);
    }
    const Sets near = end_rows_.sets(side_);
    const Index outer = outward < 0 ? 0 : 1;
    if (is_dry) {
      find_low_fluxes(near, {0, 2}, true);
      const double outflow =
          static_cast<double>(outward) * medium_in(near[Loops::kFluxes].from_cell(outer));
      return outflow > 0 ? steps : std::vector<double>{};
    }
    split(near, {0, 2}, true);
    bool goes_on = true;
    for (const int k : product_fields) {
      const double* imbalance = near[Loops::kFaces][Loops::kImbalance + k];
      goes_on = goes_on && (imbalance[outer] == 0 || imbalance[1 - outer] / imbalance[outer] > 0.5);
    }
    return goes_on ? steps : std::vector<double>{};
  }

 private:
  void split(const Sets& sets, Range faces, bool for_slopes) const {
    const Range cells{faces.begin - kMaxLanes, faces.end};
    loops_.cells.describe(States{sets[Loops::kStates]}.part(cells),
                          sets[Loops::kCellValues].from_cell(cells.begin),
                          for_slopes || loops_.splits_by_matrices());
    loops_.split(sets, faces, for_slopes);
  }

  /// Returns whether any face is hard.
  bool find_low_fluxes(const Sets& sets, Range faces, bool for_slopes) const {
    split(sets, {faces.begin & -kMaxLanes, faces.end}, for_slopes);
    const auto has_hard = [kinds = sets[Loops::kFaces][Loops::kFaceKind]](Range part) {
      Extrema range;
      range.include(kinds + part.begin, part.size());
      return range.max > double{Loops::kPlainFace};
    };
    if (!has_hard(faces)) return false;
    for_each_piece({faces.begin & -kMaxLanes, faces.end}, kMendedStrip, [&](Range strip) {
      if (has_hard(overlap(strip, faces))) loops_.mend(sets, strip);
    });
    return true;
  }

  void predict(const Tile& tile, const FluxRequest& request, const Sets& sets) const {
    Tile middle = tile.with(sets[Loops::kWork], 1);
    loops_.predict(sets, middle.whole_vectors(), request.mesh_ratio);
    if (request.complete) request.complete(middle, 0.5, 1);
    tile.for_each_end([&](const DomainEnd& end) { tile.with(middle.rows).fill_ghosts(end, 1); });
    loops_.combine_predicted(sets, {tile.whole_vectors().begin, tile.valid.end + 1},
                             request.mesh_ratio);
  }

  void reconstruct(const Tile& tile, const FluxRequest& request, const Sets& sets,
                   bool has_hard) const {
    const auto [first, end] = tile.whole_vectors();
    const Rows work = sets[Loops::kWork].from_cell(first);
    const Index cells = end - first + 2;
    Extrema cuts;
    for (Index k = 0; k < width_; ++k) {
      double* cut = work[Loops::kCuts * width_ + k];
      fill_row(cut - 1, 0, cells);
      const bool may_be_cut = mp5_sides(tile.rows[k] + first, work[Loops::kLeftSide * width_ + k],
                                        work[Loops::kRightSide * width_ + k], end - first, cut,
                                        k < count_ ? kRoundingCut * request.scales[k] : 0);
      if (may_be_cut && k < count_)
        cuts.include(cut + tile.valid.begin - first - 1, tile.valid.size() + 2);
    }
    const bool is_smooth = !has_hard && request.roughness == nullptr && !(cuts.max > 0);
    for (Index k = 0; k < count_ && !is_smooth; ++k)
      fill_row(work[Loops::kUnits * width_ + k] - 1,
               request.scales[k] > 0 ? 1 / request.scales[k] : 1, cells);
    if (!is_smooth) loops_.predict(sets, {first - 1, end + 1}, 0);
    loops_.settle_sides(sets, {first - 1, end + 1}, is_smooth);
    loops_.combine_sides(sets, {first, end + 1});
  }

  /// Writes the fluxes through an end with inflow, whose ghost has so far continued the slope.
  void let_in(const Tile& tile, const FluxRequest& request, const Sets& sets,
              const DomainEnd& end) const {
    const Rows through = sets[Loops::kFluxes].from_cell(tile.face(end));
    const bool has_slopes = request.reconstruction != Reconstruction::constant;
    if (has_slopes) place_side(tile, request, sets, end);

    tile.let_in(end, request.time, 1);
    // At first order, the state outside stands for a whole cell.
    for (Index k = 0; k < std::ssize(end.coefficient_steps) && !has_slopes; ++k) {
      double* edge = tile.rows[count_ + k] + tile.edge(end);
      edge[end.outward] = *edge + end.coefficient_steps[k];
    }
    find_low_fluxes(sets, {tile.face(end), tile.face(end) + 1}, false);
    for (const Index block : {Loops::kLowLeaving, Loops::kLowEntering})
      end.fluxes.impose(request.time, tile.rows.from_cell(tile.edge(end)), width_,
                        through.from_row(block * count_));
    if (!has_slopes) return;

    const Sets near = end_rows_.sets(side_);
    side_.look_beyond(end, request.time, std::bind_front(&Balanced::take_face_state, this));
    find_low_fluxes(near, {0, 2}, false);
    const bool is_left = end.outward < 0;
    const double scale = request.reconstruction == Reconstruction::hancock ? request.mesh_ratio : 1;
    std::vector<double> high(count_);
    interleave_rows(near[Loops::kFluxes].from_cell(side_.face(end)), high.data(), count_, 1);
    for (const int k : product_fields) {
      // The products between the side and its cell are those of the other face in these rows.
      const double* leaving = near[Loops::kFluxes][k];
      const double* entering = near[Loops::kFluxes][count_ + k];
      const double within = is_left ? leaving[1] - entering[1] : leaving[0] - entering[0];
      high[k] = is_left ? entering[0] - within : leaving[1] + within;
    }
    const bool is_sound =
        all_finite(high.data(), count_) &&
        sets[Loops::kFaces][Loops::kFaceKind][tile.face(end)] < double{Loops::kShore};
    for (const Index side : {0, 1}) {
      const Rows out = through.from_row((Loops::kHighLeaving + side) * count_);
      for (Index k = 0; k < count_; ++k)
        *out[k] = scale * (is_sound ? high[k] : *through[side * count_ + k]);
      end.fluxes.impose(request.time, side_.rows, width_, out, scale);
    }
  }

  /// Puts the state at the end's face into the one cell of `side_`, and that of its cell inward of
  /// it.
  void place_side(const Tile& tile, const FluxRequest& request, const Sets& sets,
                  const DomainEnd& end) const {
    const Index edge = tile.edge(end);
    const Rows work = sets[Loops::kWork].from_cell(edge);
    const bool is_hancock = request.reconstruction == Reconstruction::hancock;
    for (Index k = 0; k < width_; ++k) {
      const double* own = tile.rows[k] + edge;
      const double centre =
          is_hancock && k < count_ ? *work[Loops::kMiddleState * width_ + k] : *own;
      side_.rows[k][-end.outward] = centre;
      side_.rows[k][0] = centre + (own[end.outward] - *own) / 2;
    }
  }

  void take_face_state(Index outward, std::span<const double> inside,
                       std::span<double> state) const {
    const Sets near = end_rows_.sets(side_);
    const Index face = outward < 0 ? 0 : 1;
    deinterleave_rows(state.data(), side_.rows.from_cell(outward), width_, 1);
    split(near, {face, face + 1}, true);
    const Rows found = near[Loops::kFaces].from_cell(face);
    std::vector<double> imbalance(count_);
    interleave_rows(found.from_row(Loops::kImbalance), imbalance.data(), count_, 1);
    take_hll_state(outward, {*found[Loops::kSlowest], *found[Loops::kFastest]}, imbalance, inside,
                   state);
  }

  std::shared_ptr<const NonlinearFlux> of_x_;
  bool may_vanish_;
  std::vector<double> medium_;
  Loops loops_;
  Index count_ = loops_.count;
  Index width_ = loops_.width;
  FieldProgram speeds_;
  BalancedRows rows_{loops_};

  /// This tile of one cell holds the state just inside an end.
  RowBuffer side_states_{width_, 2, kMaxLanes};
  Tile side_{.rows = side_states_.rows(),
             .variables = count_,
             .coefficients = width_ - count_,
             .valid = {0, 1},
             .room = {-kMaxLanes, 2}};
  BalancedRows end_rows_{loops_};

  mutable std::vector<FaceFluxes> fluxes_;
};

}  // namespace

std::shared_ptr<const Transport> make_balanced(const BalancedSystem& system,
                                               std::shared_ptr<const NonlinearFlux> of_x,
                                               SparseMatrix mirror, bool may_vanish) {
  return std::make_shared<Balanced>(system, std::move(of_x), std::move(mirror), may_vanish);
}

}  // namespace aprelax
