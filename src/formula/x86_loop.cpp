#include "formula/x86_loop.hpp"

#if defined(APRELAX_HAS_XBYAK) && defined(__x86_64__) && !defined(__ILP32__)

#include <xbyak/xbyak.h>

#include <algorithm>
#include <map>
#include <utility>
#include "support/rows.hpp"

namespace aprelax {
namespace {

/// Writes the unrolled loop, and then a loop over single vectors. AVX-512 differs from AVX2 only in
/// its registers, and in the three steps that test `is_wide_`.
class LoopWriter : public Xbyak::CodeGenerator {
 public:
  LoopWriter(std::vector<std::uint8_t>& room, bool is_wide)
      : CodeGenerator(room.size(), room.data()), is_wide_(is_wide), lanes_(is_wide ? 8 : 4) {}

  void write(const InputCounts& inputs, const RegisterPlan& turn, const RegisterPlan& single) {
    while (getSize() < X86Loop::kEntry) int3();
    endbr64();
    // The return address and these make seven words. rax makes eight, to align the stack for calls.
    const std::array saved{rows_, outputs_, scalars_, slots_, cells_, cell_};
    for (const Xbyak::Reg64& each : saved) push(each);
    push(rax);
    mov(rows_, rdi);
    mov(outputs_, rsi);
    mov(scalars_, rdx);
    mov(slots_, rcx);
    mov(cells_, r8);
    xor_(cell_, cell_);
    hold_rows(single);
    for (int k = 0; k < inputs.lagging; ++k) {
      vmovupd(vector(0), cells_of(rows_, inputs.rows + k, 0));
      vmovupd(slot(RegisterPlan::kFirstLaggingSlot + k), vector(0));
    }
    if (turn.vectors > 1) write_loop(turn);
    write_loop(single);
    vzeroupper();
    pop(rax);
    std::for_each(saved.rbegin(), saved.rend(), [&](const Xbyak::Reg64& each) { pop(each); });
    ret();
  }

 private:
  using Do = VectorOperation;

  [[nodiscard]] Xbyak::Ymm vector(int number) const {
    return Xbyak::Ymm(std::max(number, 0), is_wide_ ? Xbyak::Operand::ZMM : Xbyak::Operand::YMM,
                      64 * lanes_);
  }
  [[nodiscard]] std::size_t bytes(int vectors) const { return sizeof(double) * lanes_ * vectors; }
  [[nodiscard]] Xbyak::Address slot(int number) const { return ptr[slots_ + bytes(number)]; }

  /// Keeps the addresses of the first rows in the registers that only a call would need.
  void hold_rows(const RegisterPlan& plan) {
    if (std::ranges::count(plan.steps, Do::call, &RegisterPlan::Step::operation) > 0) return;
    const std::array spare{rdi, rsi, rdx, rcx, r8, r9, r10, r11};
    for (const RegisterPlan::Step& step : plan.steps) {
      const bool is_folded = step.in_memory >= 0 && step.load == Do::load;
      if (held_.size() == spare.size() ||
          (!is_folded && step.operation != Do::load && step.operation != Do::store))
        continue;
      const Xbyak::Reg64& table = step.operation == Do::store ? outputs_ : rows_;
      const int row = is_folded ? step.load_number : step.number;
      const auto [entry, is_new] = held_.try_emplace({table.getIdx(), row}, spare.at(held_.size()));
      if (is_new) mov(entry->second, ptr[table + sizeof(double*) * row]);
    }
  }

  /// Returns the address of a vector in one of a table's rows. A row that is not held goes to rax.
  Xbyak::Address cells_of(const Xbyak::Reg64& table, int row, int number) {
    const std::pair wanted{table.getIdx(), row};
    if (const auto held = held_.find(wanted); held != held_.end())
      return ptr[held->second + cell_ * sizeof(double) + bytes(number)];
    if (std::exchange(row_in_rax_, wanted) != wanted) mov(rax, ptr[table + sizeof(double*) * row]);
    return ptr[rax + cell_ * sizeof(double) + bytes(number)];
  }

  /// Writes a loop that goes on while the turn's last vector holds a cell.
  void write_loop(const RegisterPlan& plan) {
    Xbyak::Label body;
    Xbyak::Label test;
    jmp(test, T_NEAR);
    align(16);
    L(body);
    row_in_rax_ = kNoRow;
    for (const RegisterPlan::Step& step : plan.steps) write_step(step, plan.vectors);
    add(cell_, plan.vectors * lanes_);
    L(test);
    lea(rax, ptr[cell_ + static_cast<std::size_t>(plan.vectors - 1) * lanes_]);
    cmp(rax, cells_);
    jl(body, T_NEAR);
  }

  Xbyak::Address source_of(Do load, int number, int in_turn) {
    if (load == Do::load) return cells_of(rows_, number, in_turn);
    return load == Do::load_slot ? slot(number)
                                 : ptr[scalars_ + sizeof(double) * kMaxLanes * number];
  }

  void write_step(const RegisterPlan::Step& step, int vectors) {
    constexpr std::uint8_t kQuietlyDown = 0x09;
    const Xbyak::Ymm to = vector(step.result);
    // A first argument that is in memory changes places with the second.
    const Xbyak::Ymm x = vector(step.arguments.at(step.in_memory == 0 ? 1 : 0));
    const Xbyak::Ymm second = vector(step.arguments[1]);
    const Xbyak::Address memory =
        step.in_memory < 0 ? slot(0) : source_of(step.load, step.load_number, step.vector);
    const Xbyak::Operand& y = step.in_memory == 0 || step.in_memory == 1
                                  ? static_cast<const Xbyak::Operand&>(memory)
                                  : second;
    const Xbyak::Ymm z = vector(step.arguments[2]);
    const int number = step.number;
    // clang-format off
    switch (step.operation) {
      case Do::load: case Do::load_slot: case Do::broadcast:
        return vmovupd(to, source_of(step.operation, number, step.vector));
      case Do::store: return vmovupd(cells_of(outputs_, number, step.vector), x);
      
      case Do::store_slot: return vmovupd(slot(number), x);
      
      case Do::add: return vaddpd(to, x, y);
      case Do::subtract: return vsubpd(to, x, y);
      case Do::multiply: return vmulpd(to, x, y);
      case Do::divide: return vdivpd(to, x, y);
      case Do::lesser: return vminpd(to, x, y);
      case Do::greater: return vmaxpd(to, x, y);
      case Do::sqrt: return vsqrtpd(to, x);
      case Do::floor: return is_wide_ ? vrndscalepd(to, x, kQuietlyDown) : vroundpd(to, x, kQuietlyDown);
      case Do::mul_add: case Do::mul_sub: case Do::neg_mul_add: return step.in_memory == 2 ? write_fused_onto(step.operation, to, x, second, memory)
                                   : write_fused(step.operation, to, x, y, z);
      case Do::bit_and: return vandpd(to, x, y);
      case Do::and_not: return vandnpd(to, x, y);
      case Do::bit_or: return vorpd(to, x, y);
      case Do::bit_xor: return vxorpd(to, x, y);
      case Do::blend: return write_blend(to, x, second, z);
      case Do::compare: return write_comparison(to, x, y, static_cast<std::uint8_t>(number));
      case Do::call: return write_call(number, vectors);
    }
    // clang-format on
  }

  /// These instructions overwrite an argument: forms 132 and 213 a factor, and form 231 the other
  /// term.
  void write_fused(Do operation, const Xbyak::Ymm& to, const Xbyak::Ymm& x, const Xbyak::Operand& y,
                   const Xbyak::Ymm& z) {
    if (!y.isMEM() && to.getIdx() == y.getIdx()) return write_fused_onto(operation, to, to, x, z);
    if (to == x) {
      if (operation == Do::mul_add) return vfmadd132pd(to, z, y);
      return operation == Do::mul_sub ? vfmsub132pd(to, z, y) : vfnmadd132pd(to, z, y);
    }
    if (to != z) vmovapd(to, z);
    if (operation == Do::mul_add) return vfmadd231pd(to, x, y);
    operation == Do::mul_sub ? vfmsub231pd(to, x, y) : vfnmadd231pd(to, x, y);
  }

  void write_fused_onto(Do operation, const Xbyak::Ymm& to, const Xbyak::Ymm& x,
                        const Xbyak::Ymm& y, const Xbyak::Operand& z) {
    const Xbyak::Ymm& factor = to == y ? x : y;
    if (to != x && to != y) vmovapd(to, x);
    if (operation == Do::mul_add) return vfmadd213pd(to, factor, z);
    operation == Do::mul_sub ? vfmsub213pd(to, factor, z) : vfnmadd213pd(to, factor, z);
  }

  void write_comparison(const Xbyak::Ymm& to, const Xbyak::Ymm& x, const Xbyak::Operand& y,
                        std::uint8_t comparison) {
    if (!is_wide_) return vcmppd(to, x, y, comparison);
    vcmppd(k1, x, y, comparison);
    vpmovm2q(to, k1);
  }

  void write_blend(const Xbyak::Ymm& to, const Xbyak::Ymm& mask, const Xbyak::Ymm& yes,
                   const Xbyak::Ymm& no) {
    if (!is_wide_) return vblendvpd(to, no, yes, mask);
    vpmovq2m(k1, mask);
    vblendmpd(to | k1, no, yes);
  }

  void write_call(int operation, int vectors) {
    vzeroupper();
    mov(edi, operation);
    mov(rsi, slots_);
    lea(rdx, slot(RegisterPlan::kSlotOfY));
    mov(ecx, static_cast<std::uint64_t>(vectors) * lanes_);
    mov(rax, reinterpret_cast<std::uint64_t>(current_routine()));
    call(rax);
    row_in_rax_ = kNoRow;
  }

  static constexpr std::pair kNoRow{-1, -1};

  bool is_wide_;
  int lanes_;
  /// The function's arguments and the turn's first cell stay in registers that calls preserve.
  Xbyak::Reg64 rows_ = rbx;
  Xbyak::Reg64 outputs_ = rbp;
  Xbyak::Reg64 scalars_ = r13;
  Xbyak::Reg64 slots_ = r14;
  Xbyak::Reg64 cells_ = r12;
  Xbyak::Reg64 cell_ = r15;
  std::map<std::pair<int, int>, Xbyak::Reg64> held_;
  std::pair<int, int> row_in_rax_ = kNoRow;
};

}  // namespace

bool has_code_generator(const std::string& instruction_set) {
  return instruction_set == "avx2" || instruction_set == "avx512";
}

X86Loop assemble_x86_loop(const VectorCode& code, bool is_wide) {
  constexpr std::size_t kLongestStep = 48;  // A call takes at most this many bytes.
  constexpr std::size_t kFrameSteps = 10;   // The entry, exit and loop tests fit in as many steps.
  const int registers = is_wide ? 32 : 16;
  const RegisterPlan turn = best_register_plan(code, registers);
  const RegisterPlan single = plan_registers(code, registers, 1);
  X86Loop loop;
  loop.slots = std::max(turn.slots, single.slots);
  loop.bytes.resize(kLongestStep *
                    (turn.steps.size() + single.steps.size() + code.inputs.lagging + kFrameSteps));
  LoopWriter writer(loop.bytes, is_wide);
  writer.write(code.inputs, turn, single);
  loop.bytes.resize(writer.getSize());
  return loop;
}

}  // namespace aprelax

#else

namespace aprelax {

bool has_code_generator(const std::string& /*instruction_set*/) { return false; }

X86Loop assemble_x86_loop(const VectorCode& /*code*/, bool /*is_wide*/) { return {}; }

}  // namespace aprelax

#endif
