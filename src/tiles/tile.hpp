#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/grid.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// Says when a source or an inflow is wanted. A smooth one is taken at the `time`, and a rough one
/// is averaged from `begin` to `end`.
struct Moment {
  double time = 0;
  double begin = time;
  double end = time;
  /// A multistep formula reaches back to this time.
  double history = begin;
  /// Roughness is judged against a whole step of this length.
  double step = end - begin;
};

/// Turns the state just inside an end of the domain into the state outside it. The coefficients may
/// follow the state, and are left as they are.
using Inflow = std::function<void(const Moment& moment, std::span<double> state)>;

/// Turns the state outside an end into that at its face, which has the waves that go out from the
/// state inside.
using FaceState =
    std::function<void(Index outward, std::span<const double> inside, std::span<double> state)>;

/// The flux of some fields through an end may be given.
struct GivenFluxes {
  std::vector<int> fields{};

  /// Replaces those fields, in the state just inside the end, by their fluxes.
  Inflow values{};

  /// Writes `scale` times them, for a state that is the first cell of so many `rows`.
  void impose(const Moment& moment, Rows inside, Index rows, Rows fluxes, double scale = 1) const;
};

/// Describes one physical end of the domain, in the variables that the schemes step.
struct DomainEnd {
  Boundary kind = Boundary::outflow;
  /// It is +1 at the right end, and -1 at the left.
  Index outward = 1;
  /// A wall multiplies the variables by this matrix.
  SparseMatrix mirror{};
  /// A fixed end has this state outside it.
  std::vector<double> held_state{};
  /// From each ghost to the next, the coefficients change by this much. It may be empty. At an
  /// inflow, it is left to the transport.
  std::vector<double> coefficient_steps{};

  Inflow inflow{};
  /// No mass passes a closed end. With inflow, what comes in is a function of what goes out, as at
  /// a diffuse wall.
  bool is_closed = false;
  /// Its inflow sees the edge cell, and not the state at the face.
  bool copies_edge = false;

  GivenFluxes fluxes{};
  /// If it is set, each sweep that has a length shows it the variables' fluxes through the end.
  std::function<void(std::span<const double> fluxes)> on_fluxes{};
};

/// A tile is a cache-sized copy of some cells, which a scheme steps in place.
///
/// Each stencil leaves fewer valid cells, except at an end of the domain, where the boundary
/// condition supplies the ghosts.
struct Tile {
  /// The variables are followed by the coefficients, which never change, and then by the scheme's
  /// history. A row of history may belong to the cells' left faces, so at the right end of the
  /// domain it has one value more.
  Rows rows;
  Index variables = 0;
  Index coefficients = 0;
  Range valid;
  /// The rows have room for these cells, before the padding of a RowBuffer.
  Range room{};
  /// Cell 0 has this number in the whole mesh.
  Index first_cell = 0;
  /// Each is set where `valid` reaches that end of the domain.
  const DomainEnd* left_end = nullptr;
  const DomainEnd* right_end = nullptr;
  /// The tile is all of a periodic domain, and so its own neighbour.
  bool wraps = false;
  Index sweeps_taken = 0;
  /// The fastest wave of the last sweep had this speed, if the speeds vary.
  double fastest = 0;

  /// Counts the rows that have ghosts.
  [[nodiscard]] Index cell_rows() const { return variables + coefficients; }

  /// Returns the same cells and `more` on either side, in other rows of variables alone.
  [[nodiscard]] Tile with(Rows others, Index more = 0) const {
    Tile view = *this;
    view.rows = others;
    view.coefficients = 0;
    view.valid = {valid.begin - more, valid.end + more};
    return view;
  }

  /// Returns the valid cells, widened to start on a whole vector.
  [[nodiscard]] Range whole_vectors() const { return {valid.begin & -kMaxLanes, valid.end}; }

  /// These give the last cell at an end, and the face beyond it.
  [[nodiscard]] Index edge(const DomainEnd& end) const {
    return end.outward < 0 ? valid.begin : valid.end - 1;
  }
  [[nodiscard]] Index face(const DomainEnd& end) const {
    return end.outward < 0 ? valid.begin : valid.end;
  }
  template <class Visit>
  void for_each_end(Visit visit) const {
    for (const DomainEnd* end : {left_end, right_end}) {
      if (end != nullptr) visit(*end);
    }
  }
  template <class Visit>
  void for_each_inflow(Visit visit) const {
    for_each_end([&](const DomainEnd& end) {
      if (end.kind == Boundary::inflow) visit(end);
    });
  }

  [[nodiscard]] bool shows_fluxes() const {
    return (left_end != nullptr && left_end->on_fluxes) ||
           (right_end != nullptr && right_end->on_fluxes);
  }
  /// `flux(k)` gives the row of variable k's fluxes, which may be null, and their weight.
  template <class Flux>
  void show_fluxes(Flux flux) const {
    for_each_end([&](const DomainEnd& end) {
      if (!end.on_fluxes) return;
      std::vector<double> values(variables);
      for (Index k = 0; k < variables; ++k) {
        const ScaledRow own = flux(k);
        if (own.row != nullptr) values[k] = own.weight * own.row[face(end)];
      }
      end.on_fluxes(values);
    });
  }

  /// Gives up the cells that a stencil of `radius` cannot compute.
  void shrink(Index radius) {
    if (!wraps && left_end == nullptr) valid.begin += radius;
    if (!wraps && right_end == nullptr) valid.end -= radius;
  }

  /// Readies the variables for a stencil of `radius`, and returns the cells to compute. The ghosts
  /// at an inflow end repeat the edge cell.
  Range begin_stencil(Index radius) {
    if (wraps) wrap_around(radius);
    if (left_end != nullptr) fill_ghosts(*left_end, radius);
    if (right_end != nullptr) fill_ghosts(*right_end, radius);
    shrink(radius);
    return whole_vectors();
  }

  void fill_ghosts(const DomainEnd& end, Index width) const;
  /// At an inflow end, puts the state outside into `width` ghosts. The state inside is taken
  /// midway between the edge cell and the first ghost, unless the end `copies_edge`.
  /// With `at_face`, what the inflow leaves open is taken from the state at the face instead.
  void let_in(const DomainEnd& end, const Moment& moment, Index width,
              const FaceState& at_face = {}) const;
  /// Takes the edge cell for the state just inside the end, and makes the first ghost the state
  /// just outside.
  void look_beyond(const DomainEnd& end, const Moment& moment, const FaceState& at_face) const {
    fill_ghosts(end, 1);
    if (end.kind == Boundary::inflow) let_in(end, moment, 1, at_face);
  }
  /// At an inflow end, continues the minmod slope of the last cells into `width` ghosts. So many of
  /// the first variables keep their sign in the first ghost.
  void extrapolate(const DomainEnd& end, Index width, Index signs_kept) const;

  void wrap_around(Index width) const;
};

/// Holds rows to work in, which grow as they are needed. One thread may use them at a time.
class Scratch {
 public:
  explicit Scratch(Index count) : count_(count) {}

  [[nodiscard]] Rows rows(Index cells) const { return with_room({0, cells}); }
  /// The cells of these rows are numbered as the tile's are.
  [[nodiscard]] Rows rows(const Tile& tile) const { return with_room(tile.room); }

 private:
  [[nodiscard]] Rows with_room(Range room) const {
    if (room.begin < room_.begin || room.end > room_.end) {
      room_ = {std::min(room.begin, room_.begin), std::max(room.end, room_.end)};
      buffer_ = RowBuffer(count_, room_.end, -room_.begin);
    }
    return buffer_.rows();
  }

  Index count_;
  mutable Range room_{0, -1};
  mutable RowBuffer buffer_;
};

}  // namespace aprelax
