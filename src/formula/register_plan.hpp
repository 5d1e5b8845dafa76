#pragma once

#include "formula/vector_code.hpp"

namespace aprelax {

/// Holds the steps of one turn of the unrolled loop, with a register for every value.
struct RegisterPlan {
  static constexpr int kMostVectors = 8;
  /// A routine finds x in the first slots, and leaves its result there. Those for y follow.
  static constexpr int kSlotOfY = kMostVectors;
  /// Then each lagging input has a slot for its first vector, which the previous turn has loaded.
  static constexpr int kFirstLaggingSlot = 2 * kMostVectors;

  struct Step {
    VectorOperation operation = VectorOperation::add;
    /// The result and the arguments are registers, or -1.
    int result = -1;
    std::array<int, 3> arguments{-1, -1, -1};
    int number = 0;
    /// A load or a store takes this vector of the row, counted from the turn's first.
    int vector = 0;
  };

  int vectors = 1;
  int slots = 0;
  std::vector<Step> steps{};
};

RegisterPlan plan_registers(const VectorCode& code, int registers, int vectors);

/// Returns the plan for the number of vectors that has the least estimated cost.
RegisterPlan best_register_plan(const VectorCode& code, int registers);

}  // namespace aprelax
