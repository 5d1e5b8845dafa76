#include "formula/machine_code.hpp"

#include <bit>
#include <cmath>

#include "support/instruction_set.hpp"

namespace aprelax {
namespace {

bool machine_code_is_allowed = true;

/// The sample fills two turns of the widest unrolled loop, and three single vectors.
constexpr Index kSampleCells = 19 * kMaxLanes;

/// Returns a pseudo-random number. Two in three lie in (0, 1), where most formulas are defined.
double sample_value(Index row, Index cell) {
  constexpr std::array kSpecial{0.0,       -0.0,        1.0,    -1.0,  HUGE_VAL,
                                -HUGE_VAL, double{NAN}, 1e-310, 1e-120};
  const std::uint64_t square = (row * kSampleCells + cell + 1) * 0x9e37'79b9'7f4a'7c15U;
  const std::uint64_t hash = (square ^ square >> 31U) * 0xbf58'476d'1ce4'e5b9U;
  const double fraction = std::ldexp(static_cast<double>(hash >> 11U), -53);
  if (cell % 3 != 0) return fraction;
  const std::size_t choice = (hash >> 32U) % (2 * kSpecial.size());
  return choice < kSpecial.size() ? kSpecial.at(choice) : 8 * fraction - 4;
}

Listing every_operation() {
  Expressions graph;
  std::vector<Expressions::Id> formulas;
  for (auto each = static_cast<int>(Operation::negate);
       each <= static_cast<int>(Operation::neg_mul_add); ++each) {
    const auto operation = static_cast<Operation>(each);
    formulas.push_back(
        graph.apply(operation, graph.input(0),
                    operation >= Operation::add ? graph.input(1) : Expressions::kNone,
                    operation >= Operation::select ? graph.input(2) : Expressions::kNone));
  }
  return {graph, {.rows = 3}, formulas};
}

}  // namespace

void allow_machine_code(bool is_allowed) { machine_code_is_allowed = is_allowed; }
bool is_machine_code_allowed() { return machine_code_is_allowed; }

bool gives_same_bits(MachineCode& code, const Interpreter& interpreter, const Listing& listing) {
  const Index outputs = std::ssize(listing.outputs);
  const RowBuffer in(listing.inputs.all_rows(), kSampleCells);
  const RowBuffer out(2 * outputs, kSampleCells);
  Operands operands;
  for (Index k = 0; k < in.row_count(); ++k) {
    for (Index c = 0; c < kSampleCells; ++c) in[k][c] = sample_value(k, c);
    operands.rows.push_back(in[k]);
  }
  for (Index k = 0; k < listing.inputs.uniform; ++k)
    operands.uniform.push_back(sample_value(in.row_count() + k, 1));
  for (Index k = 0; k < outputs; ++k) operands.outputs.push_back(out[k]);
  interpreter.run(operands, kSampleCells);
  for (Index k = 0; k < outputs; ++k) operands.outputs[k] = out[outputs + k];
  code.run(operands, kSampleCells);
  for (Index k = 0; k < outputs; ++k) {
    for (Index c = 0; c < kSampleCells; ++c) {
      const double one = out[k][c];
      const double other = out[outputs + k][c];
      if (std::bit_cast<std::uint64_t>(one) != std::bit_cast<std::uint64_t>(other) &&
          !(std::isnan(one) && std::isnan(other)))
        return false;
    }
  }
  return true;
}

std::unique_ptr<MachineCode> checked_machine_code(const Listing& listing,
                                                  const Interpreter& interpreter) {
  std::unique_ptr<MachineCode> code = MachineCode::generate(listing);
  return code && gives_same_bits(*code, interpreter, listing) ? std::move(code) : nullptr;
}

std::string describe_formula_engine() {
  if (!machine_code_is_allowed || !has_code_generator(current_instruction_set()))
    return "formulas interpreted";
  const Listing listing = every_operation();
  const std::unique_ptr<MachineCode> code = MachineCode::generate(listing);
  if (!code) return "formulas interpreted (executable memory is forbidden)";
  return gives_same_bits(*code, Interpreter(listing), listing)
             ? "formulas compiled"
             : "formulas interpreted wherever their machine code fails its check";
}

}  // namespace aprelax
