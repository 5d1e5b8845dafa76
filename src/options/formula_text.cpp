#include "options/formula_text.hpp"

#include <algorithm>
#include <set>

#include "support/error.hpp"

namespace aprelax {
namespace {

constexpr std::size_t kDeepestDefinitions = 200;  // The recursion must fit the stack.

/// Parses a formula, and each definition when it is first needed.
class Expansion {
 public:
  Expansion(const FormulaText& formula, Symbols symbols, Expressions& graph,
            std::vector<Operation> marks)
      : formula_(formula), known_(std::move(symbols)), graph_(graph), marks_(std::move(marks)) {
    for (const auto& [name, value] : formula.constants) known_.emplace(name, graph.constant(value));
    for (const auto& symbol : known_) names_.push_back(symbol.first);
    for (const auto& definition : formula.names->definitions) names_.push_back(definition.first);
    for (const auto& [name, table] : formula.names->tables) {
      names_.push_back(name);
      functions_[name] = [&graph, key = table->key](Expressions::Id at) {
        return graph.apply(Operation::table, at, graph.constant(key));
      };
    }
    add_barred_names();
  }

  Expressions::Id parse(const std::string& text) {
    // A first pass finds the definitions, so that parsers are never nested.
    std::vector<std::string> needed;
    const Expressions::Id result = parse_once(text, needed);
    if (needed.empty()) return result;
    for (const std::string& name : needed) define(name);
    return parse_once(text, needed);
  }

 private:
  /// A name that has no value here must not be taken for another in a different letter case, as the
  /// energy E would be for Euler's number.
  void add_barred_names() {
    std::set<std::string> taken{"e"};
    for (const std::string& name : names_) taken.insert(lower_case(name));
    std::vector<std::string> barred = formula_.names->declared;
    barred.insert(barred.end(), {"x", "t"});
    for (const std::string& name : barred) {
      if (!known_.contains(name) && !formula_.names->definitions.contains(name) &&
          !functions_.contains(name) && taken.contains(lower_case(name)))
        names_.push_back(name);
    }
  }

  Expressions::Id parse_once(const std::string& text, std::vector<std::string>& needed) {
    const auto meaning = [&](const std::string& name) {
      if (const auto found = known_.find(name); found != known_.end()) return found->second;
      if (!formula_.names->definitions.contains(name)) refuse(name, " cannot be used here");
      needed.push_back(name);
      return graph_.constant(1);
    };
    try {
      return parse_in_scope(text, {names_, meaning, functions_, marks_}, graph_);
    } catch (const Error& error) {
      refuse(subject(), ": ", error.what());
    }
  }

  void define(const std::string& name) {
    if (known_.contains(name)) return;
    if (const auto first = std::ranges::find(open_, name); first != open_.end()) {
      refuse(formula_.names->definitions.at(name).subject,
             " is circular: ", printable(join({first, open_.end()}, " needs ")), " needs ", name);
    }
    if (open_.size() == kDeepestDefinitions)
      refuse(formula_.subject, ": definitions may be nested ", kDeepestDefinitions,
             " deep at most");
    open_.push_back(name);
    const Expressions::Id value = parse(formula_.names->definitions.at(name).text);
    known_[name] = value;
    open_.pop_back();
  }

  [[nodiscard]] std::string subject() const {
    if (open_.empty()) return formula_.subject;
    const std::string& inner = formula_.names->definitions.at(open_.back()).subject;
    return inner == formula_.subject ? inner : concat(inner, " (used by ", formula_.subject, ")");
  }

  const FormulaText& formula_;
  Symbols known_;
  Expressions& graph_;
  std::vector<Operation> marks_;
  std::vector<std::string> names_;
  decltype(Scope::functions) functions_;
  /// These definitions are being parsed. The outermost comes first.
  std::vector<std::string> open_;
};

}  // namespace

Expressions::Id FormulaText::parse(Symbols symbols, Expressions& graph,
                                   std::vector<Operation> marks) const {
  return Expansion(*this, std::move(symbols), graph, std::move(marks)).parse(text);
}

std::vector<int> fields_with(const FieldFormulas& formulas) {
  std::vector<int> fields;
  for (int k = 0; k < std::ssize(formulas); ++k) {
    if (formulas[k]) fields.push_back(k);
  }
  return fields;
}

Symbols field_symbols(const std::vector<std::string>& fields, Expressions& graph) {
  Symbols symbols;
  for (int k = 0; k < std::ssize(fields); ++k) symbols.emplace(fields[k], graph.input(k));
  return symbols;
}

}  // namespace aprelax
