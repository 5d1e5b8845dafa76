#pragma once

#include <string>

#include "formula/machine_code.hpp"

// Whether formulas run as machine code, and the check that such code must pass first.
namespace aprelax {

/// It is allowed unless the user says otherwise.
void allow_machine_code(bool is_allowed);
bool is_machine_code_allowed();

/// Whether the two give the same bits on a sample of ordinary and special values. Any NaN is as
/// good as another, since compilers are free to choose which of two a sum passes on.
bool gives_same_bits(MachineCode& code, const Interpreter& interpreter, const Listing& listing);

/// For the current instruction set. Null unless it can be made, and gives the interpreter's bits.
std::unique_ptr<MachineCode> checked_machine_code(const Listing& listing,
                                                  const Interpreter& interpreter);

/// "formulas compiled", or "formulas interpreted" and why, found by trying every operation.
std::string describe_formula_engine();

}  // namespace aprelax
