#pragma once

#include <string>

#include "formula/machine_code.hpp"

namespace aprelax {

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
