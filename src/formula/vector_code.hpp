#pragma once

#include "formula/listing.hpp"

namespace aprelax {

/// An operation acts on the vectors x, y and z. A comparison sets all bits of a lane, or none.
// clang-format off
enum class VectorOperation {
  // A step's `number` selects the input, the scalar or the output.
  load, broadcast, store,
  add, subtract, multiply, divide, sqrt, floor, mul_add, mul_sub, neg_mul_add, lesser, greater,
  // and_not is ~x & y, and blend is x ? y : z.
  bit_and, and_not, bit_or, bit_xor, blend,
  // `number` is the Comparison, or the Operation of the routine.
  compare, call,
  // These occur only in a RegisterPlan, where `number` selects the slot.
  load_slot, store_slot
};
// clang-format on

/// The values are x86's predicates. The last three are true where an operand is NaN.
enum class Comparison {
  equal = 0x00,
  less = 0x11,
  less_equal = 0x12,
  unordered = 0x03,
  not_equal = 0x04,
  not_less_equal = 0x16
};

/// Holds a listing as vector steps.
struct VectorCode {
  struct Step {
    VectorOperation operation = VectorOperation::add;
    /// The arguments are earlier steps, or -1.
    std::array<int, 3> arguments{-1, -1, -1};
    int number = 0;
  };

  explicit VectorCode(const Listing& listing);
  /// Orders the steps for a loop over so many vectors at once. No store then comes before a load.
  [[nodiscard]] VectorCode scheduled(int vectors) const;

  InputCounts inputs;
  std::vector<Step> steps;
  /// Broadcasts read these bits. The uniform inputs come first, and then the constants.
  std::vector<std::uint64_t> scalars;
  /// This estimates the cycles from the first load to the last store.
  int latency = 0;
};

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
    /// Unless it is -1, this argument is in memory, where this load would find it.
    int in_memory = -1;
    VectorOperation load = VectorOperation::load;
    int load_number = 0;
  };

  int vectors = 1;
  int slots = 0;
  std::vector<Step> steps{};
};

/// Lets a step read from memory what a load brings in for that step alone.
void fold_loads(RegisterPlan& plan);
RegisterPlan plan_registers(const VectorCode& code, int registers, int vectors);

/// Returns the plan for the number of vectors that has the least estimated cost.
RegisterPlan best_register_plan(const VectorCode& code, int registers);

}  // namespace aprelax
