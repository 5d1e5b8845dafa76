#include "formula/machine_code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>

#include "formula/x86_loop.hpp"
#include "support/instruction_set.hpp"

namespace aprelax {

std::unique_ptr<MachineCode> MachineCode::generate(const Listing& listing) {
  const std::string instruction_set = current_instruction_set();
  if (!has_code_generator(instruction_set)) return nullptr;
  const VectorCode steps(listing);
  const X86Loop loop = assemble_x86_loop(steps, instruction_set == "avx512");
  const std::size_t size = loop.bytes.size();
  void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) return nullptr;  // NOLINT(performance-no-int-to-ptr)
  auto code = std::make_unique<MachineCode>();
  code->memory_ = {memory, {size}};
  std::ranges::copy(loop.bytes, static_cast<std::uint8_t*>(memory));
  if (mprotect(memory, size, PROT_READ | PROT_EXEC) != 0) return nullptr;
  code->scalars_ = RowBuffer(1, std::ssize(steps.scalars) * kMaxLanes);
  for (Index n = 0; n < std::ssize(steps.scalars); ++n)
    std::fill_n(code->scalars_[0] + n * kMaxLanes, kMaxLanes,
                std::bit_cast<double>(steps.scalars[n]));
  code->slots_ = RowBuffer(1, loop.slots * kMaxLanes);
  return code;
}

void MachineCode::run(const Operands& operands, Index cells) {
  for (Index n = 0; n < std::ssize(operands.uniform); ++n)
    std::fill_n(scalars_[0] + n * kMaxLanes, kMaxLanes, operands.uniform[n]);
  const auto loop = reinterpret_cast<X86Loop::Function>(static_cast<std::uint8_t*>(memory_.get()) +
                                                        X86Loop::kEntry);
  loop(operands.rows.data(), operands.outputs.data(), scalars_[0], slots_[0], cells);
}

void MachineCode::Unmap::operator()(void* memory) const { munmap(memory, size); }

}  // namespace aprelax
