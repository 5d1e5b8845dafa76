#pragma once

#include <random>
#include <utility>

#include "harness/files.hpp"

namespace aprelax::test {

/// Seeded, and the same with every standard library.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  std::size_t below(std::size_t count) { return engine_() % count; }

  /// Step functions within the given bounds, with a jump every `plateau` cells on average.
  Fields steps(std::size_t cells, const std::vector<std::pair<double, double>>& bounds,
               std::size_t plateau = 1) {
    Fields fields;
    for (const auto& [low, high] : bounds) {
      auto& field = fields.emplace_back();
      for (std::size_t c = 0; c < cells; ++c) {
        field.push_back(c == 0 || below(plateau) == 0 ? between(low, high) : field.back());
      }
    }
    return fields;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace aprelax::test
