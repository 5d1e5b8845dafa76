// The parser works by recursive descent, with precedence climbing for the infix operators. It reads
// the notations of mathematics, NumPy and MATLAB, and refuses a formula on which they disagree.
#include "formula/parser.hpp"

#include <algorithm>
#include <numbers>
#include <optional>

#include "formula/functions.hpp"
#include "formula/tokens.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// The precedence levels run from the loosest to the tightest.
enum class Level { either, both, negation, bar, ampersand, comparison, sum, product, power, atom };

Level above(Level level) { return static_cast<Level>(static_cast<int>(level) + 1); }

struct Infix {
  std::string_view sign;
  Level level;
  /// An operator that is not a single operation has a formula in its operands a and b.
  std::string_view formula;
  Operation operation = Operation::constant;
};

// Python's "and" and "or" give one of their operands, not 1 or 0.
constexpr std::array<Infix, 24> kInfixes{{{"or", Level::either, "a ? a : b"},
                                          {"||", Level::either, "a ? 1 : b ? 1 : 0"},
                                          {"and", Level::both, "a ? b : 0"},
                                          {"&&", Level::both, "a ? (b ? 1 : 0) : 0"},
                                          {"|", Level::bar, "a || b"},
                                          {"&", Level::ampersand, "a && b"},
                                          {"<", Level::comparison, "", Operation::less},
                                          {"<=", Level::comparison, "", Operation::less_equal},
                                          {"==", Level::comparison, "", Operation::equal},
                                          {">", Level::comparison, "b < a"},
                                          {">=", Level::comparison, "b <= a"},
                                          {"!=", Level::comparison, "1 - (a == b)"},
                                          {"~=", Level::comparison, "a != b"},
                                          {"+", Level::sum, "", Operation::add},
                                          {"-", Level::sum, "", Operation::subtract},
                                          {"*", Level::product, "", Operation::multiply},
                                          {".*", Level::product, "", Operation::multiply},
                                          {"/", Level::product, "", Operation::divide},
                                          {"./", Level::product, "", Operation::divide},
                                          {"//", Level::product, "floor(a/b)"},
                                          {"%", Level::product, "mod(a, b)"},
                                          {"^", Level::power, "", Operation::power},
                                          {".^", Level::power, "", Operation::power},
                                          {"**", Level::power, "", Operation::power}}};

bool is_function(std::string_view name) {
  return std::ranges::count(kFunctions, name, &FormulaFunction::name) > 0;
}

class FormulaParser {
 public:
  using Id = Expressions::Id;

  FormulaParser(std::string_view text, const Scope& scope, Expressions& graph)
      : text_(with_plain_signs(trimmed(text))),
        tokens_(tokens_of(text_)),
        scope_(scope),
        graph_(graph) {}

  Id parse() {
    const Id result = conditional().id;
    if (next().kind != Token::Kind::end) refuse_next();
    return result;
  }

 private:
  /// A subexpression carries what is needed to tell whether languages would read it differently.
  struct Part {
    Id id = Expressions::kNone;
    /// This is the level of the outermost operator, or `atom` if brackets enclose it.
    Level level = Level::atom;
    bool is_test = false;
    /// It uses the result of a test in arithmetic or in a comparison, outside brackets.
    bool uses_test = false;
  };

  [[nodiscard]] const Token& next() const { return tokens_[at_]; }
  [[nodiscard]] bool sees(std::string_view word) const {
    return !next().from_module && lower_case(next().text) == word;
  }
  bool takes(std::string_view word) {
    const bool found = sees(word);
    if (found) ++at_;
    return found;
  }
  [[nodiscard]] const Infix* next_infix() const {
    const auto* found =
        std::ranges::find_if(kInfixes, [&](const Infix& each) { return sees(each.sign); });
    return found != kInfixes.end() ? found : nullptr;
  }
  [[nodiscard]] bool is_matlab() const {
    return std::ranges::any_of(tokens_, [](const Token& token) {
      return token.kind == Token::Kind::sign && (token.text[0] == '.' || token.text == "~=");
    });
  }

  [[noreturn]] void refuse_at(const Token& token, const std::string& what) const {
    refuse_formula(text_, token.position, what);
  }

  /// Refuses the next token, which stands where an operator or an end was expected.
  [[noreturn]] void refuse_next() const {
    if (sees(",")) refuse_at(next(), "write a decimal point, not a comma,");
    if (sees(":")) refuse_at(next(), "a conditional must read TEST ? YES : NO");
    refuse_at(next(), next().kind != Token::Kind::sign || sees("(")
                          ? "an operator such as * is missing"
                          : "the formula stops making sense");
  }

  Id expand(std::string_view formula, const std::vector<Id>& arguments) {
    const Scope scope{{"a", "b", "c"},
                      [&](const std::string& name) { return arguments.at(name[0] - 'a'); }};
    return parse_in_scope(formula, scope, graph_);
  }

  Part conditional() {
    const Part first = operations(Level::either);
    const bool is_python = takes("if");
    if (!is_python && !takes("?")) return first;
    const Id second = conditional().id;
    if (!takes(is_python ? "else" : ":")) {
      if (next().kind == Token::Kind::number || sees("(")) refuse_next();
      refuse_at(next(), is_python ? "a conditional must read YES if TEST else NO"
                                  : "a conditional must read TEST ? YES : NO");
    }
    const Id no = conditional().id;
    return {is_python ? graph_.apply(Operation::select, second, first.id, no)
                      : graph_.apply(Operation::select, first.id, second, no)};
  }

  /// Parses for as long as the operators have the level `lowest` or above.
  Part operations(Level lowest) {
    Part left = prefixed(lowest);
    for (const Infix* infix = next_infix(); infix != nullptr && infix->level >= lowest;
         infix = next_infix()) {
      const Token& sign = tokens_[at_++];
      const Level level = infix->level;
      const Part right = operations(level == Level::power ? level : above(level));
      refuse_ambiguity(sign, level, left, right);
      left = {infix->formula.empty() ? graph_.apply(infix->operation, left.id, right.id)
                                     : expand(infix->formula, {left.id, right.id}),
              level, level <= Level::comparison,
              level >= Level::comparison &&
                  (left.is_test || left.uses_test || right.is_test || right.uses_test)};
    }
    return left;
  }

  void refuse_ambiguity(const Token& sign, Level level, const Part& left, const Part& right) const {
    const Operation before = graph_[left.id].operation;
    if (left.level == Level::comparison && (sign.text[0] == '<' || sign.text[0] == '>') &&
        (before == Operation::less || before == Operation::less_equal)) {
      refuse_at(sign, "write a < x && x < b for the chain of comparisons");
    }
    if ((level == Level::bar || level == Level::ampersand) && (left.uses_test || right.uses_test)) {
      refuse_at(sign, concat("NumPy and MATLAB read this differently; put brackets around the ",
                             sign.text, " and its two tests"));
    }
    if (level == Level::power && right.level == Level::power && is_matlab()) {
      refuse_at(sign, "MATLAB reads a^b^c as (a^b)^c, and others as a^(b^c); add brackets");
    }
    if (sign.text == "%" && (is_matlab() || graph_[right.id].operation != Operation::constant)) {
      refuse_at(sign, "write mod(a, b) for a remainder, or remove MATLAB's comment,");
    }
  }

  Part prefixed(Level lowest) {
    if (takes("+")) return operations(Level::power);
    if (takes("-")) {
      Part part = operations(Level::power);
      part.id = graph_.apply(Operation::negate, part.id);
      return part;
    }
    if (takes("~") || takes("!")) return negated(operations(Level::power));
    if (!sees("not") || lowest > Level::negation || declared(next())) return operand();
    const Token& word = tokens_[at_++];
    const bool is_call = sees("(");
    const Part part = operations(Level::negation);
    if (is_call && part.level != Level::atom) {
      refuse_at(word, "Python and MATLAB end this 'not' at different places; write ~(...)");
    }
    return negated(part);
  }

  Part negated(const Part& part) { return {expand("a == 0", {part.id}), Level::atom, true}; }

  Part operand() {
    const Token& token = next();
    if (token.kind == Token::Kind::end) refuse_at(token, "the formula ends too soon");
    ++at_;
    if (token.kind == Token::Kind::number) return {graph_.constant(token.value)};
    if (token.kind == Token::Kind::name) return {named(token)};
    if (token.text != "(") refuse_at(token, "the formula stops making sense");
    const Part inside = conditional();
    if (!takes(")")) refuse_next();
    return {inside.id, Level::atom, inside.is_test};
  }

  /// Returns the name in the scope that this word stands for, if there is one.
  [[nodiscard]] std::optional<std::string> declared(const Token& word) const {
    if (word.from_module) return {};
    if (std::ranges::count(scope_.names, word.text) > 0) return std::string(word.text);
    if (word.text == "pi" || word.text == "e" || (is_function(word.text) && sees("("))) return {};
    const std::string lower = lower_case(word.text);
    std::vector<std::string> alike;
    std::ranges::copy_if(scope_.names, std::back_inserter(alike),
                         [&](const std::string& name) { return lower_case(name) == lower; });
    if (alike.size() > 1) {
      refuse_at(word, concat(in_quotes(word.text), " could be ", printable(join(alike, " or "))));
    }
    return alike.empty() ? std::nullopt : std::optional(alike.front());
  }

  Id named(const Token& word) {
    if (const std::string name = lower_case(word.text);
        sees("(") && !scope_.functions.contains(std::string(word.text))) {
      if (name == "dx") return marked(word, name, Operation::dx);
      if (name == "inner") return marked(word, name, Operation::inner);
    }
    if (const auto name = declared(word)) {
      const auto function = scope_.functions.find(*name);
      if (function == scope_.functions.end()) return scope_.meaning(*name);
      const std::vector<Id> in = arguments(word, *name);
      if (in.size() > 1) refuse_at(word, *name + " takes one argument");
      return function->second(in[0]);
    }
    const std::string name = lower_case(word.text);
    if (name == "pi") return graph_.constant(std::numbers::pi);
    if (name == "e") return graph_.constant(std::numbers::e);
    if (word.from_module && (name == "min" || name == "max")) {
      refuse_at(word,
                concat("NumPy's ", name, " reduces an array; for two values write ", name, "imum"));
    }
    if (name == "round") {
      if (word.from_module) return call(word, "rint");
      refuse_at(word, "NumPy and MATLAB round halves differently; write rint(a) or floor(a + 0.5)");
    }
    if (name == "square" && !word.from_module) {
      refuse_at(word, "MATLAB's square is a wave and NumPy's a power; write sign(sin(a)) or a^2");
    }

    if (!is_function(name)) refuse_unknown(word);
    return call(word, name);
  }

  Id marked(const Token& word, const std::string& name, Operation mark) {
    const std::vector<Id> in = arguments(word, name);
    if (in.size() > 1) refuse_at(word, name + " takes one argument");
    if (std::ranges::count(scope_.marks, mark) > 0) return graph_.apply(mark, in[0]);
    refuse_at(word,
              mark == Operation::dx
                  ? "dx is allowed only in a term such as h*dx(b) of a -source_FIELD, in a system "
                    "of your own without -relax_fluxes; here it stands"
                  : "inner is allowed only in -inflow_* and -boundary_flux_*; here it stands");
  }

  [[noreturn]] void refuse_unknown(const Token& word) const {
    std::vector<std::string> names = scope_.names;
    names.insert(names.end(), {"e", "pi"});
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    const bool is_call = sees("(") || word.from_module;
    const std::string known =
        is_call ? "docs/input.md lists the functions"
                : "known: " + printable(join(names, ", ")) + "; -constant_NAME adds one";
    for (const FormulaFunction& function : kFunctions) {
      if (is_call) names.emplace_back(function.name);
    }
    constexpr std::size_t kShortestHinted = 3;  // A shorter word resembles too many names.
    const std::string hint =
        word.text.size() >= kShortestHinted ? suggestion(word.text, names) : "";
    refuse_at(word, concat("unknown name ", in_quotes(word.text), " (",
                           hint.empty() ? known : hint.substr(2), ")"));
  }

  std::vector<Id> arguments(const Token& word, const std::string& name) {
    if (!takes("(")) refuse_at(word, name + " needs a bracket");
    std::vector<Id> in;
    do in.push_back(conditional().id);
    while (takes(","));
    if (!takes(")")) refuse_next();
    return in;
  }

  Id call(const Token& word, const std::string& name) {
    std::vector<Id> in = arguments(word, name);
    for (const FormulaFunction& function : kFunctions) {
      if (function.name != name) continue;
      if (function.arguments == FormulaFunction::kAnyCount) {
        for (std::size_t k = 1; k < in.size(); ++k)
          in[0] = graph_.apply(function.operation, in[0], in[k]);
        return in[0];
      }
      if (function.arguments != std::ssize(in)) continue;
      if (!function.formula.empty()) return expand(function.formula, in);
      in.resize(3, Expressions::kNone);
      return graph_.apply(function.operation, in[0], in[1], in[2]);
    }
    refuse_at(tokens_[at_ - 1], "the wrong number of arguments for " + name + " ends");
  }

  std::string text_;
  std::vector<Token> tokens_;
  std::size_t at_ = 0;
  const Scope& scope_;
  Expressions& graph_;
};

}  // namespace

Expressions::Id parse_in_scope(std::string_view text, const Scope& scope, Expressions& graph) {
  return FormulaParser(text, scope, graph).parse();
}

Expressions::Id parse_formula(std::string_view text, const Symbols& symbols, Expressions& graph) {
  Scope scope{{}, [&](const std::string& name) { return symbols.at(name); }};
  for (const auto& symbol : symbols) scope.names.push_back(symbol.first);
  return parse_in_scope(text, scope, graph);
}

double constant_value(std::string_view text, const std::map<std::string, double>& constants) {
  Expressions graph;
  Symbols symbols;
  for (const auto& [name, value] : constants) symbols.emplace(name, graph.constant(value));
  const Expressions::Id result = parse_formula(text, symbols, graph);
  return graph[result].value;
}

std::string plain_formula(std::string_view text, const std::vector<std::string>& declared) {
  const std::string plain = with_plain_signs(trimmed(text));
  const bool case_matters = std::ranges::any_of(
      declared, [](const std::string& name) { return name != lower_case(name); });
  return case_matters ? plain : lower_case(plain);
}

bool is_free_name(const std::string& name) {
  const std::span reserved = std::span(kFunctions).first(kReservedFunctions);
  return is_name(name) && name != "pi" &&
         std::ranges::count(reserved, name, &FormulaFunction::name) == 0;
}

}  // namespace aprelax
