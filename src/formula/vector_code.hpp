#pragma once

#include "formula/listing.hpp"

namespace aprelax {

/// What a vector unit does in one step, to the vectors x, y and z. A comparison gives a mask, whose
/// lanes have all bits set or none.
// clang-format off
enum class VectorOperation {
  // `number` is that of the input, of the scalar and of the output.
  load, broadcast, store,
  add, subtract, multiply, divide, sqrt, floor, mul_add, mul_sub, neg_mul_add,
  // and_not is ~x & y, and blend is x ? y : z.
  bit_and, and_not, bit_or, bit_xor, blend,
  // `number` is the Comparison, and the Operation of the routine.
  compare, call,
  // Only in a RegisterPlan, where `number` is that of the slot.
  load_slot, store_slot
};
// clang-format on

/// With the numbers that x86 gives them. The last three hold where a NaN is compared.
enum class Comparison {
  equal = 0x00,
  less = 0x11,
  less_equal = 0x12,
  unordered = 0x03,
  not_equal = 0x04,
  not_less_equal = 0x16
};

/// A listing as the steps that a vector unit takes on one vector of cells. They are in an order
/// that keeps few values alive, and no store comes before a load.
struct VectorCode {
  struct Step {
    VectorOperation operation = VectorOperation::add;
    /// Earlier steps, or -1.
    std::array<int, 3> arguments{-1, -1, -1};
    int number = 0;
  };

  explicit VectorCode(const Listing& listing);

  InputCounts inputs;
  std::vector<Step> steps;
  /// The bits of what is broadcast: room for the uniform inputs, and then the constants.
  std::vector<std::uint64_t> scalars;
  /// Roughly, the cycles from the first load to the last store.
  int latency = 0;
};

}  // namespace aprelax
