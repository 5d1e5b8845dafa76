#pragma once

#include <algorithm>
#include <array>
#include <cmath>

// What a model may do with its number type T, besides + - * /. These are the versions for double;
// SIMD packs and dual numbers bring their own.
namespace aprelax {

using std::abs;
using std::max;
using std::min;
using std::sqrt;

constexpr double mul_add(double x, double y, double z) { return x * y + z; }
constexpr double mul_sub(double x, double y, double z) { return x * y - z; }
constexpr double neg_mul_add(double x, double y, double z) { return z - x * y; }
constexpr double if_less(double x, double y, double yes, double no) { return x < y ? yes : no; }

}  // namespace aprelax
