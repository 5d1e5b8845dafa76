#pragma once

#include "formula/machine_code.hpp"
#include "formula/vector_code.hpp"

namespace aprelax {

/// Holds a position-independent function that runs vector code over rows of cells.
struct X86Loop {
  using Function = void (*)(const double* const* rows, double* const* outputs,
                            const double* scalars, double* slots, Index cells);
  /// Each scalar fills a vector of kMaxLanes. The function starts at this offset, because
  /// sanitizers read the bytes before a function.
  static constexpr std::size_t kEntry = 16;

  std::vector<std::uint8_t> bytes;
  /// The function needs scratch memory for this many vectors.
  Index slots = 0;
};

/// Assembles for AVX-512 if `is_wide`, and otherwise for AVX2. The loop calls the current routine.
X86Loop assemble_x86_loop(const VectorCode& code, bool is_wide);

}  // namespace aprelax
