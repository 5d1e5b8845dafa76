// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_SUPPORT_PACK_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_SUPPORT_PACK_INL_HPP
#undef APRELAX_SUPPORT_PACK_INL_HPP
#else
#define APRELAX_SUPPORT_PACK_INL_HPP
#endif

#include <hwy/highway.h>

#include "support/rows.hpp"

// Loops over a few vectors must unroll for those to stay in registers.
#define APRELAX_UNROLL _Pragma("GCC unroll 32")
// In a loop with a very short body, the counting would show.
#define APRELAX_UNROLL_TWICE _Pragma("GCC unroll 2")
// Calls a kernel's version for the current instruction set, from a table that it declares in place.
#define APRELAX_DISPATCH(kernel, ...)    \
  [] {                                   \
    HWY_EXPORT(kernel);                  \
    return HWY_DYNAMIC_DISPATCH(kernel); \
  }()(__VA_ARGS__)

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using Lanes = hn::CappedTag<double, kMaxLanes>;
inline constexpr Index kLanes = hn::MaxLanes(Lanes{});

/// A Pack makes one SIMD vector a number type for the models' templates.
///
/// Those templates are compiled without this instruction set, and Highway's own operators refuse
/// to be called from there. The operators below are plain inline functions instead, and a
/// HWY_FLATTEN kernel inlines the whole chain. Where nothing is inlined, as in a debug build, the
/// copy constructor keeps a Pack out of the registers whose use the two sides would disagree on.
struct Pack {
  /// Without `mutable`, GCC keeps every const Pack on the stack.
  mutable hn::Vec<Lanes> lanes;

  Pack() : lanes(hn::Zero(Lanes{})) {}
  Pack(double value) : lanes(hn::Set(Lanes{}, value)) {}
  explicit Pack(const hn::Vec<Lanes>& vector) : lanes(vector) {}
  Pack(const Pack& other) : lanes(other.lanes) {}  // NOLINT(modernize-use-equals-default)
  Pack& operator=(const Pack& other) {             // NOLINT(modernize-use-equals-default)
    lanes = other.lanes;
    return *this;
  }
};

inline Pack load(const double* from) { return Pack(hn::LoadU(Lanes{}, from)); }
inline void store(const Pack& x, double* to) { hn::StoreU(x.lanes, Lanes{}, to); }

/// Loads a value that is used twice. GCC would otherwise load it twice, and loads are scarce.
inline Pack load_once(const double* from) {
  Pack x = load(from);
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2 && !HWY_COMPILER_CLANG
  asm("" : "+v"(x.lanes.raw));
#endif
  return x;
}

inline Pack operator+(const Pack& x, const Pack& y) { return Pack(hn::Add(x.lanes, y.lanes)); }
inline Pack operator-(const Pack& x, const Pack& y) { return Pack(hn::Sub(x.lanes, y.lanes)); }
inline Pack operator*(const Pack& x, const Pack& y) { return Pack(hn::Mul(x.lanes, y.lanes)); }
inline Pack operator/(const Pack& x, const Pack& y) {
#if HWY_TARGET == HWY_EMU128
  // Highway's own emulation gives 0 for a division by 0.
  Pack quotient = x;
  for (Index lane = 0; lane < kLanes; ++lane) quotient.lanes.raw[lane] /= y.lanes.raw[lane];
  return quotient;
#else
  return Pack(hn::Div(x.lanes, y.lanes));
#endif
}
inline Pack operator-(const Pack& x) { return Pack(hn::Neg(x.lanes)); }
inline Pack abs(const Pack& x) { return Pack(hn::Abs(x.lanes)); }
inline Pack sqrt(const Pack& x) { return Pack(hn::Sqrt(x.lanes)); }
inline Pack min(const Pack& x, const Pack& y) { return Pack(hn::Min(x.lanes, y.lanes)); }
inline Pack max(const Pack& x, const Pack& y) { return Pack(hn::Max(x.lanes, y.lanes)); }

/// These return x y + z, x y - z and z - x y, rounded once where the processor can.
inline Pack mul_add(const Pack& x, const Pack& y, const Pack& z) {
  return Pack(hn::MulAdd(x.lanes, y.lanes, z.lanes));
}
inline Pack mul_sub(const Pack& x, const Pack& y, const Pack& z) {
  return Pack(hn::MulSub(x.lanes, y.lanes, z.lanes));
}
inline Pack neg_mul_add(const Pack& x, const Pack& y, const Pack& z) {
  return Pack(hn::NegMulAdd(x.lanes, y.lanes, z.lanes));
}

/// Returns x < y ? yes : no, lane by lane.
inline Pack if_less(const Pack& x, const Pack& y, const Pack& yes, const Pack& no) {
  return Pack(hn::IfThenElse(hn::Lt(x.lanes, y.lanes), yes.lanes, no.lanes));
}
/// Returns whichever of x and y is nearer to 0, or 0 if their signs differ.
inline Pack minmod(const Pack& x, const Pack& y) { return max(min(x, y), min(max(x, y), 0.0)); }

inline double largest_lane(const Pack& x) { return hn::GetLane(hn::MaxOfLanes(Lanes{}, x.lanes)); }

inline bool all_equal(const Pack& x, const Pack& y) {
  return hn::AllTrue(Lanes{}, hn::Eq(x.lanes, y.lanes));
}
inline bool all_less(const Pack& x, const Pack& y) {
  return hn::AllTrue(Lanes{}, hn::Lt(x.lanes, y.lanes));
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
