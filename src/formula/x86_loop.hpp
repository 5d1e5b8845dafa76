#pragma once

#include "formula/interpreter.hpp"
#include "formula/vector_code.hpp"

namespace aprelax {

/// The instructions of a function that takes vector code over rows of cells. They can be moved to
/// any address.
struct X86Loop {
  using Function = void (*)(const double* const* rows, double* const* outputs,
                            const std::uint64_t* scalars, double* slots, Index cells);
  /// Where it starts. Sanitizers read the bytes before a function.
  static constexpr std::size_t kEntry = 16;

  std::vector<std::uint8_t> bytes;
  /// How many vectors of room it needs.
  Index slots = 0;
};

/// False on other processors, and in a build without Xbyak.
extern const bool kHasX86Assembler;

/// For AVX2, or if `is_wide`, for AVX-512.
X86Loop assemble_x86_loop(const VectorCode& code, bool is_wide,
                          InterpreterKernels::Routine routine);

}  // namespace aprelax
