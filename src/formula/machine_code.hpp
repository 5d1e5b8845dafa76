#pragma once

#include <memory>
#include <span>

#include "formula/interpreter.hpp"

namespace aprelax {

/// Whether this build can generate code for the instruction set: "avx2" or "avx512" on x86-64.
bool has_code_generator(const std::string& instruction_set);

/// A listing as a loop of the processor's own instructions. Its memory is writable until it is
/// complete, and only then executable. It holds its own slots, so one thread may run it at a time.
class MachineCode {
 public:
  /// Null where there is no generator for the instruction set, or the system forbids executable
  /// memory. `routine` must be that of the same instruction set.
  static std::unique_ptr<MachineCode> generate(const Listing& listing,
                                               const std::string& instruction_set,
                                               InterpreterKernels::Routine routine);

  /// Reads and writes whole vectors.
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
