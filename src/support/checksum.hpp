#pragma once

#include <bit>
#include <cstdint>
#include <string_view>

#include "support/index.hpp"

namespace aprelax {

/// Sums the hashes mix(word + g (position + 1)) modulo 2^64, where g is 2^64 over the golden ratio.
/// The terms can be added in any order and on any rank. This is part of the checkpoint format.
struct Checksum {
  std::uint64_t sum = 0;

  /// Scrambles x one to one, as the generator SplitMix64 does (after Steele, Lea and Flood 2014).
  static constexpr std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
  }

  void add_word(Index position, std::uint64_t word) {
    sum += mix(word + 0x9e3779b97f4a7c15U * static_cast<std::uint64_t>(position + 1));
  }
  void add(Index position, const double* values, Index count) {
    for (Index i = 0; i < count; ++i)
      add_word(position + i, std::bit_cast<std::uint64_t>(values[i]));
  }
  void add(Index position, std::string_view text) {
    for (const char c : text) add_word(position++, static_cast<unsigned char>(c));
  }
};

}  // namespace aprelax
