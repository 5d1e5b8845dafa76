#pragma once

#include <cstdint>

namespace aprelax {

/// Counts and numbers cells and steps. It always has 64 bits, whatever PetscInt is.
using Index = std::int64_t;

/// Holds the cells from `begin` up to, but not including, `end`.
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] constexpr Index size() const { return end - begin; }
  [[nodiscard]] constexpr bool empty() const { return end <= begin; }
  bool operator==(const Range&) const = default;
};

constexpr Range overlap(Range a, Range b) {
  const Index begin = a.begin > b.begin ? a.begin : b.begin;
  const Index end = a.end < b.end ? a.end : b.end;
  return {begin, end > begin ? end : begin};
}

constexpr Index divide_up(Index count, Index unit) { return (count + unit - 1) / unit; }
constexpr Index round_up(Index count, Index unit) { return divide_up(count, unit) * unit; }

/// Calls visit(piece) on consecutive pieces of `range`, each of at most `limit` cells.
template <class Visit>
void for_each_piece(Range range, Index limit, Visit&& visit) {
  for (Index begin = range.begin; begin < range.end; begin += limit) {
    visit(overlap({begin, begin + limit}, range));
  }
}

}  // namespace aprelax
