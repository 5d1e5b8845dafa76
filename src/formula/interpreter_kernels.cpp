#include <algorithm>

#include "formula/interpreter.hpp"

#define HWY_TARGET_INCLUDE "formula/interpreter_kernels.cpp"
#include <hwy/foreach_target.h>
// This must follow foreach_target.h, so that it is included for each instruction set.
#include <hwy/contrib/math/math-inl.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

using Vector = hn::Vec<Lanes>;

// Highway's exp is accurate up to 706, its sin and cos up to 39000, and the rest on normal numbers.
constexpr double kExpRange = 700;
constexpr double kSineRange = 3e4;
constexpr double kSafeLow = 1e-300;
constexpr double kSafeHigh = 1e300;

HWY_NOINLINE void evaluate_lanes(Operation operation, const double* x, const double* y,
                                 double* result) {
  for (Index lane = 0; lane < kLanes; ++lane) result[lane] = evaluate(operation, x[lane], y[lane]);
}

/// Returns Highway's `fast` result where low < x < high, and the C library's result elsewhere.
HWY_INLINE Vector within(double low, double high, Operation operation, Vector x, Vector fast) {
  const Lanes d;
  const auto inside = hn::And(hn::Gt(x, hn::Set(d, low)), hn::Lt(x, hn::Set(d, high)));
  if (hn::AllTrue(d, inside)) return fast;
  std::array<double, kLanes> lanes{};
  hn::StoreU(x, d, lanes.data());
  evaluate_lanes(operation, lanes.data(), lanes.data(), lanes.data());
  return hn::IfThenElse(inside, fast, hn::LoadU(d, lanes.data()));
}

template <Operation kOperation>
HWY_INLINE Vector compute(Vector x, Vector y, Vector z) {
  using Op = Operation;
  const Lanes d;
  const Vector one = hn::Set(d, 1.0);
  // clang-format off
  switch (kOperation) {
    case Op::negate: return hn::Neg(x);
    case Op::abs: return hn::Abs(x);
    case Op::sqrt: return hn::Sqrt(x);
    case Op::floor: return hn::Floor(x);
    case Op::exp: return within(-kExpRange, kExpRange, kOperation, x, hn::Exp(d, x));
    case Op::log: return within(kSafeLow, kSafeHigh, kOperation, x, hn::Log(d, x));
    case Op::sin: return within(-kSineRange, kSineRange, kOperation, x, hn::Sin(d, x));
    // Without fused products Highway's cos(0) is not 1, so its range is then empty.
    case Op::cos: return within(HWY_NATIVE_FMA ? -kSineRange : kSineRange, kSineRange,
        kOperation, x, hn::Cos(d, x));
    case Op::atan: return within(-kSafeHigh, kSafeHigh, kOperation, x, hn::Atan(d, x));
    case Op::tanh: return within(-kSafeHigh, kSafeHigh, kOperation, x, hn::Tanh(d, x));
    case Op::add: return hn::Add(x, y);
    case Op::subtract: return hn::Sub(x, y);
    case Op::multiply: return hn::Mul(x, y);
    case Op::divide: return (Pack(x) / Pack(y)).lanes;
    case Op::min: return hn::IfThenElse(hn::Or(hn::Lt(x, y), hn::IsNaN(x)), x, y);
    case Op::max: return hn::IfThenElse(hn::Or(hn::Gt(x, y), hn::IsNaN(x)), x, y);
    case Op::lesser: return hn::Min(x, y);
    case Op::greater: return hn::Max(x, y);
    case Op::less: return hn::IfThenElseZero(hn::Lt(x, y), one);
    case Op::less_equal: return hn::IfThenElseZero(hn::Le(x, y), one);
    case Op::equal: return hn::IfThenElseZero(hn::Eq(x, y), one);
    case Op::snap: return hn::IfThenZeroElse(hn::And(hn::Lt(x, hn::Zero(d)),
        hn::Gt(x, hn::Mul(hn::Set(d, -kSnapTolerance), hn::Abs(y)))), x);
    case Op::select: return hn::IfThenElse(hn::Eq(x, hn::Zero(d)), z, y);
    case Op::mul_add: return hn::MulAdd(x, y, z);
    case Op::mul_sub: return hn::MulSub(x, y, z);
    default: return hn::NegMulAdd(x, y, z);
  }
  // clang-format on
}

/// Executes the instruction and returns true if its operation is one of the template arguments.
template <Operation kOperation, Operation... kOthers>
HWY_INLINE bool execute(const Interpreter::Instruction& instruction, Index cells) {
  if (instruction.operation != kOperation) {
    if constexpr (sizeof...(kOthers) > 0) return execute<kOthers...>(instruction, cells);
    return false;
  }
  const Lanes d;
  const auto [x, y, z] = instruction.arguments;
  double* result = instruction.result;
  constexpr Index kTurn =
      is_routine(kOperation) ? kLanes : Interpreter::kGroup / kMaxLanes * kLanes;
  for (Index c = 0; c < cells; c += kTurn) {
    APRELAX_UNROLL for (Index n = 0; n < kTurn; n += kLanes) {
      hn::Store(compute<kOperation>(hn::Load(d, x.at(c) + n), hn::Load(d, y.at(c) + n),
                                    hn::Load(d, z.at(c) + n)),
                d, result + c + n);
    }
  }
  return true;
}

HWY_NOINLINE void execute_routine(const Interpreter::Instruction& instruction, Index cells) {
  using Op = Operation;
  if (execute<Op::exp, Op::log, Op::sin, Op::cos, Op::atan, Op::tanh>(instruction, cells)) return;
  for (Index c = 0; c < cells; c += kLanes) {
    evaluate_lanes(instruction.operation, instruction.arguments[0].at(c),
                   instruction.arguments[1].at(c), instruction.result + c);
  }
}

void routine_in_place(Operation operation, double* x, double* y, Index cells) {
  constexpr Index kAll = ~Index{0};
  execute_routine({operation, x, {{{x, kAll}, {y, kAll}, {y, kAll}}}}, cells);
}

HWY_NOINLINE void interpret(const Interpreter::Code& code, Index cells) {
  using Op = Operation;
  for (const Interpreter::Instruction& instruction : code.instructions) {
    if (!execute<Op::mul_add, Op::multiply, Op::neg_mul_add, Op::add, Op::subtract, Op::divide,
                 Op::mul_sub, Op::negate, Op::abs, Op::sqrt, Op::floor, Op::min, Op::max, Op::less,
                 Op::less_equal, Op::equal, Op::select, Op::snap, Op::lesser, Op::greater>(
            instruction, cells))
      execute_routine(instruction, cells);
  }
}

HWY_FLATTEN void run_code(const Interpreter::Code& code, const Operands& operands, Index cells) {
  const int rows = code.counts.all_rows();
  // The first cell of a lagging row is fetched before the batch that overwrites it is stored. It
  // waits just past the end of its register.
  const auto fetch_ahead = [&](Index cell) {
    for (const auto& [number, place] : code.inputs) {
      if (number >= code.counts.rows && number < rows)
        place[Interpreter::kCells] = operands.rows[number][cell];
    }
  };
  for (const auto& [number, place] : code.inputs) {
    if (number >= rows) std::fill_n(place, Interpreter::kGroup, operands.uniform[number - rows]);
  }
  fetch_ahead(0);
  for (Index first = 0; first < cells; first += Interpreter::kCells) {
    const Index count = std::min(Interpreter::kCells, cells - first);
    for (const auto& [number, place] : code.inputs) {
      if (number >= rows) continue;
      const double* from = operands.rows[number] + first;
      double* to = place;
      for (Index c = 0; c < count; c += kLanes) store(load_once(from + c), to + c);
      if (number >= code.counts.rows) to[0] = to[Interpreter::kCells];
    }
    fetch_ahead(first + count);
    interpret(code, count);
    for (std::size_t k = 0; k < code.outputs.size(); ++k) {
      const Interpreter::Operand from = code.outputs[k];
      double* to = operands.outputs[k] + first;
      for (Index c = 0; c < count; c += kLanes) store(load(from.at(c)), to + c);
    }
  }
}

Routine own_routine() { return routine_in_place; }

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

void Interpreter::run(const Operands& operands, Index cells) const {
  APRELAX_DISPATCH(run_code, code_, operands, cells);
}

Routine current_routine() { return APRELAX_DISPATCH(own_routine); }

}  // namespace aprelax
#endif
