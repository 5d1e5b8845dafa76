#pragma once

#include <array>
#include <string_view>

#include "formula/expression.hpp"

namespace aprelax {

/// Formulas may call these functions. A name may have one entry for each number of arguments.
struct FormulaFunction {
  static constexpr int kAnyCount = 0;

  std::string_view name;
  int arguments = 1;
  /// The function is either an operation of the graph, or a formula in the arguments a, b and c.
  Operation operation = Operation::constant;
  std::string_view formula;
};

constexpr FormulaFunction basic(std::string_view name, Operation operation, int arguments = 1) {
  return {name, arguments, operation, ""};
}
constexpr FormulaFunction derived(std::string_view name, std::string_view formula,
                                  int arguments = 1) {
  return {name, arguments, Operation::constant, formula};
}

/// A user's name may hide any function after these, so a new one never breaks a script.
inline constexpr std::size_t kReservedFunctions = 25;
inline constexpr std::array kFunctions{
    basic("abs", Operation::abs), basic("sqrt", Operation::sqrt), basic("floor", Operation::floor),
    basic("exp", Operation::exp), basic("log", Operation::log), basic("ln", Operation::log),
    basic("sin", Operation::sin), basic("cos", Operation::cos), basic("tan", Operation::tan),
    basic("asin", Operation::asin), basic("acos", Operation::acos), basic("atan", Operation::atan),
    basic("sinh", Operation::sinh), basic("cosh", Operation::cosh), basic("tanh", Operation::tanh),
    basic("erf", Operation::erf), basic("pow", Operation::power, 2),
    basic("min", Operation::min, FormulaFunction::kAnyCount),
    basic("max", Operation::max, FormulaFunction::kAnyCount), basic("if", Operation::select, 3),
    derived("log10", "log(a)/log(10)"), derived("log2", "log(a)/log(2)"),
    derived("sign", "(0 < a) - (a < 0)"), derived("ceil", "-floor(-a)"),
    derived("mod", "a - floor(a/b)*b", 2),
    // The reserved names end here.
    basic("erfc", Operation::erfc), basic("expm1", Operation::expm1),
    basic("log1p", Operation::log1p), basic("cbrt", Operation::cbrt),
    basic("asinh", Operation::asinh), basic("acosh", Operation::acosh),
    basic("atanh", Operation::atanh), basic("atan2", Operation::atan2, 2),
    basic("rint", Operation::rint), derived("sec", "1/cos(a)"), derived("csc", "1/sin(a)"),
    derived("cot", "1/tan(a)"), derived("sech", "1/cosh(a)"), derived("csch", "1/sinh(a)"),
    derived("coth", "1/tanh(a)"), derived("hypot", "sqrt(a^2 + b^2)", 2),
    derived("sinc", "a == 0 ? 1 : sin(pi*a)/(pi*a)"), derived("power", "a^b", 2),
    derived("clip", "min(max(a, b), c)", 3), derived("heaviside", "heaviside(a, 0.5)"),
    derived("heaviside", "a == 0 ? b : a > 0 ? 1 : a < 0 ? 0 : a", 2),
    // These names come from NumPy.
    basic("arcsin", Operation::asin), basic("arccos", Operation::acos),
    basic("arctan", Operation::atan), basic("arcsinh", Operation::asinh),
    basic("arccosh", Operation::acosh), basic("arctanh", Operation::atanh),
    basic("arctan2", Operation::atan2, 2), basic("absolute", Operation::abs),
    basic("fabs", Operation::abs), basic("minimum", Operation::min, 2),
    basic("maximum", Operation::max, 2), basic("where", Operation::select, 3),
    derived("square", "a^2"), derived("exp2", "2^a"),
    derived("trunc", "a < 0 ? ceil(a) : floor(a)"), derived("fmod", "a - trunc(a/b)*b", 2),
    derived("logical_and", "a && b", 2), derived("logical_or", "a || b", 2),
    derived("logical_not", "a == 0"), derived("logical_xor", "(a == 0) != (b == 0)", 2),
    derived("ones_like", "1"), derived("zeros_like", "0"), derived("float", "a"),
    // These names come from MATLAB.
    derived("fix", "trunc(a)"), derived("rem", "fmod(a, b)", 2), derived("double", "a"),
    derived("and", "a && b", 2), derived("or", "a || b", 2), derived("not", "a == 0"),
    derived("xor", "logical_xor(a, b)", 2)};

}  // namespace aprelax
