#include "equations/states.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

StateBuffer::StateBuffer(Index rows, Index cells) : buffer_(1 + rows, cells) {
  std::ranges::fill(x(), NAN);
}

StateBuffer::StateBuffer(Index rows, std::span<const double> places)
    : buffer_(1 + rows, std::ssize(places)) {
  std::ranges::copy(places, x().begin());
}

StateBuffer::StateBuffer(Index rows, States states) : StateBuffer(rows, states.count) {
  copy_rows(states.rows, this->rows(), rows, states.count);
  if (states.x != nullptr) std::copy_n(states.x, states.count, x().begin());
}

Centres::Centres(const Grid& grid, Range cells, bool is_wanted)
    : count_(cells.size()), x_(is_wanted ? round_up(count_, kMaxLanes) : 0) {
  for (Index c = 0; c < std::ssize(x_); ++c) x_[c] = grid.centre(cells.begin + c);
}

}  // namespace aprelax
