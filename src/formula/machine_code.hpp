#pragma once

#include <memory>
#include <span>

#include "formula/interpreter.hpp"

namespace aprelax {

/// Returns whether this build generates code for the set, which must be "avx2" or "avx512".
bool has_code_generator(const std::string& instruction_set);

/// Runs a listing as a loop of the processor's own instructions. Its memory is never writable and
/// executable at once. It owns its spill slots, so only one thread may run it at a time.
class MachineCode {
 public:
  /// Returns null if the instruction set has no generator, or if the system forbids executable
  /// memory. `routine` must belong to the same instruction set.
  static std::unique_ptr<MachineCode> generate(const Listing& listing,
                                               const std::string& instruction_set,
                                               InterpreterKernels::Routine routine);

  /// Reads and writes whole vectors, even past `cells`.
  void run(const Operands& operands, Index cells);

  [[nodiscard]] std::span<const std::uint8_t> bytes() const {
    return {static_cast<const std::uint8_t*>(memory_.get()), memory_.get_deleter().size};
  }

 private:
  struct Unmap {
    std::size_t size;
    void operator()(void* memory) const;
  };

  std::unique_ptr<void, Unmap> memory_{nullptr, {0}};
  std::vector<std::uint64_t> scalars_;
  RowBuffer slots_;
};

}  // namespace aprelax
