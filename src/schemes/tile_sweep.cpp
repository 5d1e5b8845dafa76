// Overlapped time tiling (Krishnamoorthy and others 2007). For k sweeps of reach r, a tile starts
// with k r ghosts on either side and recomputes them as it goes. So each cell gets the arithmetic
// of a plain step-by-step run.
#include "schemes/tile_sweep.hpp"

#include <cstring>
#include <utility>
#include "support/instruction_set.hpp"

namespace aprelax {

TileSweep::TileSweep(const Equations& equations, const SchemeKind& kind, const Blocking& blocking,
                     Index first_cell, std::optional<DomainEnds> ends)
    : model_(equations.model),
      grid_(equations.grid),
      state_rows_(kind.rows(*model_, equations.forcing)),
      reach_(kind.reach),
      tile_cells_(blocking.tile_cells),
      one_tile_(blocking.one_tile),
      keeps_uniform_(!one_tile_ && !kind.has_history && !equations.relaxes() &&
                     equations.forcing.sourced.empty() && !model_->uses_x &&
                     !model_->has_products() && !model_->has_linear_flux()),
      first_cell_(first_cell),
      margin_(blocking.ghosts + kind.reach + 2 * kMaxLanes),
      ends_(std::move(ends)),
      tile_(state_rows_, tile_cells_, margin_),
      left_ghosts_(state_rows_, blocking.ghosts) {}

Index TileSweep::ghosts_for(Range cells, Index sweeps) const {
  return one_tile_ && cells.size() == tile_cells_ ? 0 : sweeps * reach_;
}

void TileSweep::store(const Scheme& scheme, const Tile& tile, Rows out, Index cells) const {
  const bool has_last_face = tile.right_end != nullptr && tile.valid.end == cells;
  for (Index row = 0; row < state_rows_; ++row) {
    std::copy_n(tile.rows[scheme.place_of(row, tile)],
                cells + (has_last_face && row >= tile.cell_rows() ? 1 : 0), out[row]);
  }
}

Tile TileSweep::load(Rows state, Range cells, Index ghosts) {
  const Rows rows = tile_.rows();
  copy_rows(left_ghosts_.rows(), rows.from_cell(-ghosts), state_rows_, ghosts);
  copy_rows(state.from_cell(cells.begin), rows, state_rows_, cells.size() + ghosts + 1);

  Tile tile{.rows = rows,
            .variables = model_->variable_count(),
            .coefficients = model_->coefficients.count(),
            .valid = {-ghosts, cells.size() + ghosts},
            .room = {-margin_, tile_cells_},
            .first_cell = first_cell_ + cells.begin,
            .wraps = ghosts == 0 && !ends_};
  if (ends_) {
    const Range domain{ends_->cells.begin - cells.begin, ends_->cells.end - cells.begin};
    tile.valid = overlap(tile.valid, domain);
    if (tile.valid.begin == domain.begin) tile.left_end = &ends_->left;
    // Ghosts that just reach the end lack its face, and need no boundary.
    if (domain.end < cells.size() + std::max<Index>(ghosts, 1)) tile.right_end = &ends_->right;
  }
  // Whole vectors overhang the valid cells. A sane state there avoids false alarms.
  for (Index k = 0; k < state_rows_; ++k) {
    double* row = rows[k];
    std::fill_n(row + tile.valid.begin - 2 * kMaxLanes, 2 * kMaxLanes, row[tile.valid.begin]);
    const bool has_last_face = tile.right_end != nullptr && k >= tile.cell_rows();
    const Index last = has_last_face ? tile.valid.end : tile.wraps ? 0 : tile.valid.end - 1;
    std::fill_n(row + tile.valid.end, 2 * kMaxLanes, double{row[last]});
  }
  return tile;
}

std::optional<Breakdown> TileSweep::advance(const Scheme& scheme, Rows state, Range cells,
                                            std::span<const Step> sweeps, Rows out) {
  const FlushDenormals flush;
  fastest_ = 0;
  const bool is_in_place = out.data == state.data;
  first_time_ = std::min(first_time_, sweeps.front().time);
  if (!keeps_uniform_ || !is_in_place || sweeps.front().time == first_time_)
    return advance_range(scheme, state, cells, sweeps, out);
  std::optional<Breakdown> first;
  for (const Range part : changing_ranges(state, cells, ghosts_for(cells, std::ssize(sweeps))))
    keep_first(first, advance_range(scheme, state, part, sweeps, state.from_cell(part.begin)));
  return first;
}

std::vector<Range> TileSweep::changing_ranges(Rows state, Range cells, Index ghosts) const {
  constexpr Index kStretch = 32;
  Range seen{cells.begin - ghosts, cells.end + ghosts};
  if (ends_) seen = overlap(seen, ends_->cells);
  // Each uniform stretch keeps some cells, in which its speed is measured.
  std::vector<Range> parts{overlap({cells.begin, cells.begin + kMaxLanes}, cells)};
  for_each_piece(seen, kStretch, [&](Range stretch) {
    bool is_uniform =
        !ends_ || ((stretch.begin > ends_->cells.begin || ends_->left.kind == Boundary::outflow) &&
                   (stretch.end < ends_->cells.end || ends_->right.kind == Boundary::outflow));
    const auto bytes = sizeof(double) * (std::min(stretch.end, seen.end - 1) - stretch.begin);
    for (Index k = 0; k < state_rows_ && is_uniform; ++k)
      is_uniform = std::memcmp(state[k] + stretch.begin, state[k] + stretch.begin + 1, bytes) == 0;
    const Range reached = overlap({stretch.begin - ghosts, stretch.end + ghosts + 1}, cells);
    if (is_uniform || reached.empty()) return;
    if (reached.begin > parts.back().end + ghosts) parts.push_back(reached);
    parts.back().end = std::max(parts.back().end, reached.end);
  });
  return parts;
}

std::optional<Breakdown> TileSweep::advance_range(const Scheme& scheme, Rows state, Range cells,
                                                  std::span<const Step> sweeps, Rows out) {
  const Index steps = std::ssize(sweeps);
  const Index ghosts = ghosts_for(cells, steps);
  std::optional<Breakdown> first;
  copy_rows(state.from_cell(cells.begin - ghosts), left_ghosts_.rows(), state_rows_, ghosts);
  for_each_piece(cells, tile_cells_, [&](Range piece) {
    Tile tile = load(state, piece, ghosts);
    bool healthy = true;
    // The next tile comes in from memory while this one is stepped.
    const Range next = overlap({piece.end + ghosts, piece.end + ghosts + tile_cells_}, cells);
    const Index per_step = round_up(divide_up(next.size(), steps), kMaxLanes);
    for (Index step = 0; step < steps; ++step, ++tile.sweeps_taken) {
      if (!next.empty())
        prefetch_rows(
            state, state_rows_,
            overlap({next.begin + step * per_step, next.begin + (step + 1) * per_step}, next));
      healthy = scheme.step(tile, sweeps[step]) && healthy;
    }
    fastest_ = std::max(fastest_, tile.fastest);
    // A cell that is once not finite stays so, and looking at the end is enough.
    for (int k = 0; k < model_->variable_count(); ++k)
      healthy = healthy && all_finite(tile_[k], piece.size());
    if (!healthy) keep_first(first, replay(scheme, state, piece, sweeps));

    if (piece.end < cells.end) {
      copy_rows(state.from_cell(piece.end - ghosts), left_ghosts_.rows(), state_rows_, ghosts);
    }
    store(scheme, tile, out.from_cell(piece.begin - cells.begin), piece.size());
  });
  return first;
}

/// Steps a suspect tile again, looking at its own cells after every step.
std::optional<Breakdown> TileSweep::replay(const Scheme& scheme, Rows state, Range cells,
                                           std::span<const Step> sweeps) {
  const FieldView fields(model_->variables);
  const Centres centres(grid_, {first_cell_ + cells.begin, first_cell_ + cells.end},
                        model_->uses_x);
  std::optional<Breakdown> first;
  Tile tile = load(state, cells, ghosts_for(cells, std::ssize(sweeps)));
  for (Index sweep = 0; sweep < std::ssize(sweeps); ++sweep, ++tile.sweeps_taken) {
    static_cast<void>(scheme.step(tile, sweeps[sweep]));
    if (first) continue;
    first = find_breakdown(*model_, fields(centres.of(tile.rows)));
    if (first) {
      first->step = sweep;
      first->cell += cells.begin;
    }
  }
  return first;
}

}  // namespace aprelax
