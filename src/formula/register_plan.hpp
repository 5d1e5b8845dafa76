#pragma once

#include "formula/vector_code.hpp"

namespace aprelax {

/// One turn of a loop: vector code on several vectors of cells at once, so that they hide each
/// other's latency, with a register for every value. What does not fit waits in slots of memory.
struct RegisterPlan {
  static constexpr int kMostVectors = 8;
  /// A routine finds x in the first slots, and leaves its result there. Those for y follow.
  static constexpr int kSlotOfY = kMostVectors;
  /// Then each lagging input has a slot with its first vector, which the turn before has loaded.
  static constexpr int kFirstLaggingSlot = 2 * kMostVectors;

  struct Step {
    VectorOperation operation = VectorOperation::add;
    /// Registers, or -1.
    int result = -1;
    std::array<int, 3> arguments{-1, -1, -1};
    int number = 0;
    /// For a load or a store: which vector of the row, counted from the turn's first.
    int vector = 0;
  };

  int vectors = 1;
  int slots = 0;
  std::vector<Step> steps{};
};

RegisterPlan plan_registers(const VectorCode& code, int registers, int vectors);

/// With the number of vectors that promises to be fastest.
RegisterPlan best_register_plan(const VectorCode& code, int registers);

}  // namespace aprelax
