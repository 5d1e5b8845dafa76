#include "formula/parser.hpp"

#include <muParser.h>

#include <algorithm>
#include <cctype>
#include <numbers>
#include <span>
#include <utility>

#include "support/error.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

using Op = Operation;

struct Function {
  const char* name;
  /// 0 for any number.
  int arguments;
  /// Op::constant for those that are written out in terms of others.
  Op operation;
};

constexpr std::array<Function, 27> kFunctions{
    {{"-", 1, Op::negate},       {"+", 1, Op::constant},    {"abs", 1, Op::abs},
     {"sqrt", 1, Op::sqrt},      {"floor", 1, Op::floor},   {"exp", 1, Op::exp},
     {"log", 1, Op::log},        {"ln", 1, Op::log},        {"sin", 1, Op::sin},
     {"cos", 1, Op::cos},        {"tan", 1, Op::tan},       {"asin", 1, Op::asin},
     {"acos", 1, Op::acos},      {"atan", 1, Op::atan},     {"sinh", 1, Op::sinh},
     {"cosh", 1, Op::cosh},      {"tanh", 1, Op::tanh},     {"erf", 1, Op::erf},
     {"log10", 1, Op::constant}, {"log2", 1, Op::constant}, {"sign", 1, Op::constant},
     {"ceil", 1, Op::constant},  {"mod", 2, Op::constant},  {"pow", 2, Op::power},
     {"min", 0, Op::min},        {"max", 0, Op::max},       {"if", 3, Op::select}}};

// muparser's bytecode holds a function as a callback only. Ours answer with their index above.
template <int kIndex, class... Arguments>
double index_of(Arguments... /*unused*/) {
  return kIndex;
}

template <int kIndex>
void define_function(mu::Parser& parser) {
  constexpr Function kFunction = kFunctions[kIndex];
  if constexpr (kIndex < 2) {
    parser.DefineInfixOprt(kFunction.name, index_of<kIndex, double>);
  } else if constexpr (kFunction.arguments == 0) {
    parser.DefineFun(kFunction.name, mu::multfun_type{index_of<kIndex, const double*, int>});
  } else if constexpr (kFunction.arguments == 1) {
    parser.DefineFun(kFunction.name, mu::fun_type1{index_of<kIndex, double>});
  } else if constexpr (kFunction.arguments == 2) {
    parser.DefineFun(kFunction.name, mu::fun_type2{index_of<kIndex, double, double>});
  } else {
    parser.DefineFun(kFunction.name, mu::fun_type3{index_of<kIndex, double, double, double>});
  }
  if constexpr (kIndex + 1 < kFunctions.size()) define_function<kIndex + 1>(parser);
}

const Function& function_of(const mu::SToken& token) {
  const auto& callback = token.Fun.cb;
  const int count = token.Fun.argc;
  const double index = count < 0    ? callback.call_multfun(nullptr, 0)
                       : count == 1 ? callback.call_fun<1>(0.0)
                       : count == 2 ? callback.call_fun<2>(0.0, 0.0)
                                    : callback.call_fun<3>(0.0, 0.0, 0.0);
  return kFunctions.at(static_cast<std::size_t>(index));
}

bool in_name(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }

class FormulaParser {
 public:
  FormulaParser(std::string_view text, Symbols symbols, Expressions& graph)
      : text_(plain_formula(text)), symbols_(std::move(symbols)), graph_(graph) {
    symbols_.emplace("pi", graph.constant(std::numbers::pi));
    symbols_.emplace("e", graph.constant(std::numbers::e));
  }

  Expressions::Id parse() {
    mu::Parser parser;
    try {
      parser.ClearConst();
      parser.ClearFun();
      parser.ClearInfixOprt();
      parser.EnableOptimizer(false);
      define_function<0>(parser);
      const std::string code = checked_code();
      // Each variable's storage holds its node.
      for (const auto& [name, id] : symbols_) parser.DefineVar(name, &(storage_[name] = id));
      parser.SetExpr(code);
      parser.Eval();
    } catch (const mu::ParserError& error) {
      explain(error);
    }
    for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND;
         ++token) {
      translate(*token);
    }
    return pop();
  }

 private:
  [[noreturn]] void point_at(std::size_t position, const std::string& what) const {
    constexpr std::size_t kContext = 60;
    position = std::min(position, text_.size());
    const std::size_t first = position - std::min(position, kContext);
    refuse(what, " at character ", position + 1, "\n  ",
           printable(text_.substr(first, 2 * kContext)), "\n  ", std::string(position - first, ' '),
           "^");
  }

  /// Checks the words and brackets, where we can say more than muparser, or where it would accept
  /// a mistake. Returns the text in muparser's spelling, with every character in its place.
  [[nodiscard]] std::string checked_code() const {
    if (text_.size() > kLongestFormula) {
      refuse("the formula has ", text_.size(), " characters; the limit is ", kLongestFormula);
    }
    std::string code = replace_all(text_, "**", "^ ");
    std::vector<std::size_t> open;
    for (std::size_t at = 0; at < code.size(); ++at) {
      const char c = code[at];
      if (in_name(c) || c == '.') {
        at = (is_digit(c) || c == '.' ? end_of_number(code, at) : end_of_name(code, at)) - 1;
      } else if (c == '(') {
        open.push_back(at);
        if (std::ssize(open) > kDeepestFormula) {
          point_at(at, concat("brackets nest deeper than the limit of ", kDeepestFormula));
        }
      } else if (c == ')') {
        if (open.empty()) point_at(at, "this bracket closes nothing");
        open.pop_back();
      } else if (c == ',' &&
                 (open.empty() || open.back() == 0 || !in_name(code[open.back() - 1]))) {
        point_at(at, "write a decimal point, not a comma,");
      } else if (std::string_view("<>=!").find(c) != std::string::npos && code[at + 1] == '=') {
        ++at;
      } else if (std::string_view(" +-*/^<>&|?:,").find(c) == std::string::npos) {
        point_at(at, c == '=' ? "give only the right-hand side, or compare with ==,"
                              : "this character has no meaning in a formula");
      }
    }
    if (!open.empty()) point_at(open.back(), "this bracket is not closed");
    return code;
  }

  std::size_t end_of_number(std::string& code, std::size_t begin) const {
    std::size_t end = std::min(code.find_first_not_of("0123456789.", begin), code.size());
    if (code[end] == 'e' || code[end] == 'd') {
      const std::size_t digits = end + (code[end + 1] == '+' || code[end + 1] == '-' ? 2 : 1);
      if (is_digit(code[digits])) {
        code[end] = 'e';
        end = std::min(code.find_first_not_of("0123456789", digits), code.size());
      }
    }
    if (!parse_number(code.substr(begin, end - begin)))
      point_at(begin, "this is not a valid number");
    if (in_name(code[end])) point_at(end, "an operator such as * is missing");
    return end;
  }

  std::size_t end_of_name(std::string& code, std::size_t begin) const {
    std::size_t end = begin;
    while (in_name(code[end])) ++end;
    const std::string name = code.substr(begin, end - begin);
    if (symbols_.contains(name)) return end;
    std::vector<std::string> names;
    for (const auto& symbol : symbols_) names.push_back(symbol.first);
    const std::string variables = join(names, ", ");
    for (const Function& function : std::span(kFunctions).subspan(2))
      names.emplace_back(function.name);
    if (std::ranges::count(names, name) == 0) {
      const std::string hint = name.size() > 2 ? suggestion(name, names) : "";
      point_at(begin, concat("unknown name ", in_quotes(name), " (",
                             hint.empty() ? "known: " + variables + "; -constant_NAME adds one"
                                          : hint.substr(2),
                             ")"));
    }
    // muparser allows no space before a function's bracket.
    const std::size_t bracket = code.find_first_not_of(' ', end);
    if (bracket == std::string::npos || code[bracket] != '(')
      point_at(end, name + " needs a bracket");
    std::swap(code[end], code[bracket]);
    return end;
  }

  [[noreturn]] void explain(const mu::ParserError& error) const {
    const auto position = static_cast<std::size_t>(error.GetPos());  // -1 becomes the end
    switch (error.GetCode()) {
      case mu::ecUNEXPECTED_EOF:
      case mu::ecEMPTY_EXPRESSION:
        point_at(text_.size(), "the formula ends too soon");
      case mu::ecTOO_MANY_PARAMS:
      case mu::ecTOO_FEW_PARAMS:
        point_at(position, "the wrong number of arguments for " + error.GetToken() + " ends");
      case mu::ecMISSING_ELSE_CLAUSE:
      case mu::ecMISPLACED_COLON:
        point_at(position, "a conditional must read TEST ? YES : NO");
      case mu::ecUNEXPECTED_VAL:
      case mu::ecUNEXPECTED_VAR:
      case mu::ecUNEXPECTED_FUN:
        point_at(position, "an operator such as * is missing");
      default:
        point_at(position, "the formula stops making sense");
    }
  }

  Expressions::Id pop() {
    if (stack_.empty()) point_at(text_.size(), "the formula is incomplete");
    const Expressions::Id top = stack_.back();
    stack_.pop_back();
    return top;
  }

  void translate(const mu::SToken& token) {
    if (token.Cmd == mu::cmIF || token.Cmd == mu::cmELSE) return;  // both branches are computed
    Expressions::Id result = 0;
    if (token.Cmd == mu::cmVAL) {
      result = graph_.constant(token.Val.data2);
    } else if (token.Cmd == mu::cmVAR) {
      result = static_cast<Expressions::Id>(*token.Val.ptr);
    } else if (token.Cmd == mu::cmENDIF) {
      result = call(kFunctions.back(), 3);
    } else if (token.Cmd == mu::cmFUNC) {
      result = call(function_of(token), std::abs(token.Fun.argc));
    } else {
      const Expressions::Id y = pop();
      result = combine(token.Cmd, pop(), y);
    }
    stack_.push_back(result);
  }

  Expressions::Id combine(mu::ECmdCode code, Expressions::Id x, Expressions::Id y) {
    const Expressions::Id no = graph_.constant(0);
    const Expressions::Id yes = graph_.constant(1);
    const auto truth = [&](Expressions::Id id) { return graph_.apply(Op::select, id, yes, no); };
    // clang-format off
    switch (code) {
      case mu::cmADD: return graph_.apply(Op::add, x, y);
      case mu::cmSUB: return graph_.apply(Op::subtract, x, y);
      case mu::cmMUL: return graph_.apply(Op::multiply, x, y);
      case mu::cmDIV: return graph_.apply(Op::divide, x, y);
      case mu::cmPOW: return graph_.apply(Op::power, x, y);
      case mu::cmLT: return compare(Op::less, x, y, false);
      case mu::cmGT: return compare(Op::less, x, y, true);
      case mu::cmLE: return compare(Op::less_equal, x, y, false);
      case mu::cmGE: return compare(Op::less_equal, x, y, true);
      case mu::cmEQ: return graph_.apply(Op::equal, x, y);
      case mu::cmNEQ: return graph_.apply(Op::subtract, yes, graph_.apply(Op::equal, x, y));
      case mu::cmLAND: return graph_.apply(Op::select, x, truth(y), no);
      case mu::cmLOR: return graph_.apply(Op::select, x, yes, truth(y));
      default: point_at(0, "the formula stops making sense");
    }
    // clang-format on
  }

  /// Refuses 0 < x < 1, which would compare a truth value with 1.
  Expressions::Id compare(Op operation, Expressions::Id x, Expressions::Id y, bool reversed) {
    if (graph_[x].operation == Op::less || graph_[x].operation == Op::less_equal) {
      point_at(text_.find_last_of("<>"), "write a < x && x < b for the chain of comparisons");
    }
    return reversed ? graph_.apply(operation, y, x) : graph_.apply(operation, x, y);
  }

  Expressions::Id call(const Function& function, int count) {
    std::vector<Expressions::Id> in(std::max(count, 3), Expressions::kNone);
    for (int k = count - 1; k >= 0; --k) in[k] = pop();
    Expressions::Id x = in[0];
    if (function.arguments == 0) {
      for (int k = 1; k < count; ++k) x = graph_.apply(function.operation, x, in[k]);
      return x;
    }
    if (function.operation != Op::constant)
      return graph_.apply(function.operation, x, in[1], in[2]);

    const std::string_view name = function.name;
    const Expressions::Id zero = graph_.constant(0);
    if (name == "+") return x;
    if (name == "sign") {
      return graph_.apply(Op::subtract, graph_.apply(Op::less, zero, x),
                          graph_.apply(Op::less, x, zero));
    }
    if (name == "ceil") {
      return graph_.apply(Op::negate, graph_.apply(Op::floor, graph_.apply(Op::negate, x)));
    }
    if (name == "mod") {
      const Expressions::Id periods = graph_.apply(Op::floor, graph_.apply(Op::divide, x, in[1]));
      return graph_.apply(Op::subtract, x, graph_.apply(Op::multiply, periods, in[1]));
    }
    const double base = name == "log2" ? std::numbers::ln2 : std::numbers::ln10;
    return graph_.apply(Op::divide, graph_.apply(Op::log, x), graph_.constant(base));
  }

  std::string text_;
  Symbols symbols_;
  Expressions& graph_;
  std::map<std::string, double> storage_;
  std::vector<Expressions::Id> stack_;
};

}  // namespace

std::string plain_formula(std::string_view text) {
  std::string plain = lower_case(with_plain_minus(trimmed(text)));
  for (const auto& [from, to] : {std::pair{"\u03c0", "pi"},
                                 {"\u00d7", "*"},
                                 {"\u00b7", "*"},
                                 {"\u00b2", "^2"},
                                 {"\u00b3", "^3"},
                                 {"\u2264", "<="},
                                 {"\u2265", ">="},
                                 {"\u00a0", " "},
                                 {"\t", " "},
                                 {"\n", " "},
                                 {"\r", " "}}) {
    plain = replace_all(plain, from, to);
  }
  return plain;
}

Expressions::Id parse_formula(std::string_view text, const Symbols& symbols, Expressions& graph) {
  return FormulaParser(text, symbols, graph).parse();
}

double constant_value(std::string_view text, const std::map<std::string, double>& constants) {
  Expressions graph;
  Symbols symbols;
  for (const auto& [name, value] : constants) symbols.emplace(name, graph.constant(value));
  const Expressions::Id result = parse_formula(text, symbols, graph);
  return graph[result].value;
}

bool is_free_name(const std::string& name) {
  return !name.empty() && !is_digit(name[0]) && std::ranges::all_of(name, in_name) &&
         name != "pi" &&
         std::ranges::none_of(kFunctions, [&](const Function& each) { return each.name == name; });
}

}  // namespace aprelax
