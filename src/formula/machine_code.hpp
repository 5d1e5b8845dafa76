#pragma once

#include <memory>
#include <span>
#include <string>

#include "formula/interpreter.hpp"

namespace aprelax {

/// Returns whether this build generates code for the set, which must be "avx2" or "avx512".
bool has_code_generator(const std::string& instruction_set);

/// Runs a listing as a loop of the processor's own instructions. Its memory is never writable and
/// executable at once. It owns its spill slots, so only one thread may run it at a time.
class MachineCode {
 public:
  /// Returns null if the current instruction set has no generator, or if the system forbids
  /// executable memory.
  static std::unique_ptr<MachineCode> generate(const Listing& listing);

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
  RowBuffer scalars_;
  RowBuffer slots_;
};

/// Machine code is allowed unless the user forbids it.
void allow_machine_code(bool is_allowed);
bool is_machine_code_allowed();

/// Returns whether the two give the same bits on a sample of ordinary and special values. All NaNs
/// count as equal, since a compiler may choose which of two a sum passes on.
bool gives_same_bits(MachineCode& code, const Interpreter& interpreter, const Listing& listing);

/// Returns code for the current instruction set, or null unless it gives the interpreter's bits.
std::unique_ptr<MachineCode> checked_machine_code(const Listing& listing,
                                                  const Interpreter& interpreter);

/// Tries every operation, and returns "formulas compiled", or "formulas interpreted" and why.
std::string describe_formula_engine();

}  // namespace aprelax
