#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

// A model header includes this one. docs/library.md says what it must declare.
namespace aprelax {

// A model may use these on its number type T, besides + - * /. They are the versions for double.
// SIMD vectors and traced numbers bring their own, so call them without the namespace.
using std::abs;
using std::max;
using std::min;
using std::sqrt;

// A model without speeds() may use these too, and so may a source or an equilibrium that takes x.
using std::cos;
using std::exp;
using std::log;
using std::pow;
using std::sin;
using std::tanh;
constexpr double mul_add(double x, double y, double z) { return x * y + z; }
constexpr double mul_sub(double x, double y, double z) { return x * y - z; }
constexpr double neg_mul_add(double x, double y, double z) { return z - x * y; }
constexpr double if_less(double x, double y, double yes, double no) { return x < y ? yes : no; }

class Model;

namespace detail {

/// It is defined for each header that the build names in aprelax_add_model.
template <class Physics>
std::shared_ptr<const Model> compile(const Physics& physics);

void add_model(std::shared_ptr<const Model> model);

}  // namespace detail

/// Makes `-model NAME` choose this model, in place of any added earlier under that name.
/// Call it on every rank.
template <class Physics>
void add_model(const Physics& physics) {
  detail::add_model(detail::compile(physics));
}

}  // namespace aprelax
