// Separation of variables, by the distributive law. The mean of a(x) b(t) f(U) over a cell and a
// step is then the product of the means of a and b with f.
#include "formula/separation.hpp"

#include <algorithm>
#include <optional>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

/// These bits say what a node depends on.
enum Dependence : unsigned { kOnX = 1, kOnT = 2, kOnBoth = 3, kOnFields = 4 };

using Dependences = std::map<Expressions::Id, unsigned>;

unsigned dependence_of(const Expressions& graph, Expressions::Id id, int fields,
                       Dependences& known) {
  if (id == Expressions::kNone) return 0;
  if (known.contains(id)) return known[id];
  for (const Expressions::Id each : graph.reached_from({id})) {
    const auto [operation, arguments, value] = graph[each];
    unsigned& bits = known[each];
    if (operation == Operation::input)
      bits = value < fields ? kOnFields : value == fields ? kOnX : kOnT;
    for (const Expressions::Id argument : arguments)
      bits |= argument == Expressions::kNone ? 0 : known[argument];
  }
  return known[id];
}

class Separator {
 public:
  Separator(Expressions& graph, int fields) : graph_(graph), fields_(fields) {}

  const std::vector<Product>& operator()(Expressions::Id id) {
    // A longer sum would cost more than its averages are worth.
    constexpr std::size_t kMostProducts = 256;
    if (const auto found = sums_.find(id); found != sums_.end()) return found->second;
    const unsigned bits = dependence(id);
    std::optional<Sum> sum;
    if (bits == kOnBoth || bits > kOnFields) sum = expand(id);
    if (!sum || sum->size() > kMostProducts) {
      sum = {Product{{one_, one_, one_}, one_}};
      factor_for(sum->front(), bits) = id;
    }
    std::erase_if(*sum, [&](const Product& each) { return graph_.equals(each.rest, 0); });
    return sums_[id] = *sum;
  }

  unsigned dependence(Expressions::Id id) {
    return dependence_of(graph_, id, fields_, dependences_);
  }

 private:
  using Op = Operation;
  using Sum = std::vector<Product>;

  static Expressions::Id& factor_for(Product& product, unsigned bits) {
    return bits == 0 || bits >= kOnFields ? product.rest : product.forcing.at(bits - 1);
  }

  Product merged(Product product) {
    auto& [of_x, of_t, of_both] = product.forcing;
    of_both = graph_.apply(Op::multiply, graph_.apply(Op::multiply, of_x, of_t), of_both);
    of_x = of_t = one_;
    return product;
  }

  Product combined(Operation operation, Product x, const Product& y) {
    for (std::size_t n = 0; n < x.forcing.size(); ++n)
      x.forcing.at(n) = graph_.apply(operation, x.forcing.at(n), y.forcing.at(n));
    x.rest = graph_.apply(operation, x.rest, y.rest);
    return x.forcing[2] == one_ ? x : merged(x);
  }

  /// Adds the products of a branch, each with a factor that is 0 unless the test is `wanted`.
  void add_branch(Sum& sum, Expressions::Id test, bool wanted, Expressions::Id branch) {
    const Expressions::Id zero = graph_.constant(0);
    for (Product each : (*this)(branch)) {
      const bool has_both =
          dependence(test) == kOnBoth || (dependence(test) < kOnFields && each.forcing[2] != one_);
      if (has_both) each = merged(each);
      Expressions::Id& factor = factor_for(each, has_both ? kOnBoth : dependence(test));
      factor = graph_.apply(Op::select, test, wanted ? factor : zero, wanted ? zero : factor);
      sum.push_back(each);
    }
  }

  /// The exponential of a sum is a product. Its factors of x and t must be bells, lest they
  /// overflow.
  std::optional<Sum> exponential_of(Expressions::Id exponent) {
    Product result{{one_, one_, one_}, one_};
    for (const Product& each : (*this)(exponent)) {
      Expressions::Id term = each.rest;
      for (const Expressions::Id factor : each.forcing)
        term = graph_.apply(Op::multiply, term, factor);
      const unsigned bits = dependence(term);
      const bool is_bell = (bits == kOnX || bits == kOnT) && known_sign(graph_, term) < 0;
      if (!is_bell && bits != 0 && bits != kOnFields) return {};
      Expressions::Id& factor = factor_for(result, bits);
      factor = graph_.apply(Op::multiply, factor, graph_.apply(Op::exp, term));
    }
    return Sum{result};
  }

  std::optional<Sum> expand(Expressions::Id id) {
    const Operation operation = graph_[id].operation;
    const auto [x, y, z] = graph_[id].arguments;
    if (operation == Op::exp) return exponential_of(x);
    Sum sum;
    if (operation == Op::add || operation == Op::subtract || operation == Op::negate) {
      if (operation != Op::negate) sum = (*this)(x);
      for (Product each : (*this)(operation == Op::negate ? x : y)) {
        if (operation != Op::add) each.rest = graph_.apply(Op::negate, each.rest);
        sum.push_back(each);
      }
    } else if (operation == Op::multiply || (operation == Op::divide && (*this)(y).size() == 1)) {
      for (const Product& left : (*this)(x)) {
        for (const Product& right : (*this)(y)) sum.push_back(combined(operation, left, right));
      }
    } else if (operation == Op::select && graph_[x].operation == Op::select) {
      // The tests that && and || join are taken one after the other.
      const auto [first, if_true, if_false] = graph_[x].arguments;
      add_branch(sum, first, true, graph_.apply(Op::select, if_true, y, z));
      add_branch(sum, first, false, graph_.apply(Op::select, if_false, y, z));
    } else if (operation == Op::select) {
      add_branch(sum, x, true, y);
      add_branch(sum, x, false, z);
    } else {
      return {};
    }
    return sum;
  }

  Expressions& graph_;
  int fields_;
  Expressions::Id one_ = graph_.constant(1);
  Dependences dependences_;
  std::map<Expressions::Id, Sum> sums_;
};

}  // namespace

std::vector<Product> separate(Expressions& graph, Expressions::Id formula, int fields) {
  Separator separator(graph, fields);
  separator.dependence(formula);
  // In this order the recursion stays shallow.
  for (const Expressions::Id id : graph.reached_from({formula})) separator(id);
  return separator(formula);
}

Expressions::Ids forcing_parts(const Expressions& graph, const Expressions::Ids& formulas,
                               int fields) {
  Dependences known;
  Expressions::Ids parts;
  const auto take = [&](Expressions::Id id) {
    const unsigned bits = dependence_of(graph, id, fields, known);
    if (bits > 0 && bits < kOnFields) parts.push_back(id);
  };
  std::ranges::for_each(formulas, take);
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    if (known[id] >= kOnFields) std::ranges::for_each(graph[id].arguments, take);
  }
  return parts;
}

bool is_piecewise_polynomial(const Expressions& graph, Expressions::Id formula, int fields) {
  using Op = Operation;
  Dependences known;
  const auto has_fields = [&](Expressions::Id id) {
    return dependence_of(graph, id, fields, known) >= kOnFields;
  };
  return !has_fields(formula) ||
         std::ranges::all_of(graph.reached_from({formula}), [&](Expressions::Id id) {
           const auto [operation, arguments, value] = graph[id];
           if (operation == Op::divide || operation == Op::select)
             return !has_fields(arguments[operation == Op::divide ? 1 : 0]);
           constexpr std::array kPlain{Op::input,  Op::add, Op::subtract, Op::multiply,
                                       Op::negate, Op::abs, Op::min,      Op::max};
           return !has_fields(id) || std::ranges::count(kPlain, operation) > 0;
         });
}

}  // namespace aprelax
