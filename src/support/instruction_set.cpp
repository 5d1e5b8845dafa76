#include "support/instruction_set.hpp"

#include <hwy/targets.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

#include "support/error.hpp"

namespace aprelax {
namespace {

std::string name_of(std::int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_EMU128 || target == HWY_SCALAR) return "generic";
  return lower_case(hwy::TargetName(target));
}

const std::vector<std::int64_t>& targets() {
  static const std::vector<std::int64_t> available = hwy::SupportedAndGeneratedTargets();
  return available;
}

std::int64_t& current_target() {
  static std::int64_t current = targets().front();
  return current;
}

#if defined(__x86_64__)
constexpr std::uint64_t kFlushBits = 0x8040;  // These are the bits FTZ and DAZ of MXCSR.
std::uint64_t float_mode() { return _mm_getcsr(); }
void set_float_mode(std::uint64_t mode) { _mm_setcsr(static_cast<unsigned>(mode)); }
#elif defined(__aarch64__)
constexpr std::uint64_t kFlushBits = 1U << 24U;  // This is the bit FZ of FPCR.
std::uint64_t float_mode() {
  std::uint64_t mode = 0;
  asm volatile("mrs %0, fpcr" : "=r"(mode));
  return mode;
}
void set_float_mode(std::uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode)); }
#else
constexpr std::uint64_t kFlushBits = 0;
std::uint64_t float_mode() { return 0; }
void set_float_mode(std::uint64_t /*mode*/) {}
#endif

}  // namespace

std::vector<std::string> instruction_sets() {
  return names_of(targets(), [](std::int64_t target) { return name_of(target); });
}

std::string current_instruction_set() { return name_of(current_target()); }

void use_instruction_set(const std::string& name) {
  for (const std::int64_t target : targets()) {
    if (name_of(target) != name) continue;
    current_target() = target;
    hwy::GetChosenTarget().Update(target);
    return;
  }
  refuse("-simd: this processor has ", join(instruction_sets(), ", "), ", not ", in_quotes(name));
}

bool round_alike(const std::string& one, const std::string& other) {
  return one == other || (one.starts_with("avx") && other.starts_with("avx"));
}

FlushDenormals::FlushDenormals() : saved_mode_(float_mode()) {
  set_float_mode(saved_mode_ | kFlushBits);
}

FlushDenormals::~FlushDenormals() { set_float_mode(saved_mode_); }

}  // namespace aprelax
