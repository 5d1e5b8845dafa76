// The eigenvalues of J = dF/dU are bounded by traces (Wolkowicz and Styan 1980). If those of an
// irreducible block of size n are real, they lie within mu +- sigma sqrt(n - 1), where
// mu = tr J / n and sigma^2 = tr (J - mu I)^2 / n.
#include "transport/nonlinear_flux.hpp"

#include <algorithm>
#include <set>

#include "formula/analysis.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

using Ids = Expressions::Ids;

/// Builds a sum of products in a graph, and leaves out those with a factor 0.
class ProductSum {
 public:
  explicit ProductSum(Expressions& graph) : graph_(graph), sum_(graph.constant(0)) {}

  void add(Expressions::Id x, Expressions::Id y) {
    if (graph_.equals(x, 0) || graph_.equals(y, 0)) return;
    sum_ = graph_.apply(Operation::add, sum_, graph_.apply(Operation::multiply, x, y));
  }
  void add_multiple(double factor, Expressions::Id x) { add(graph_.constant(factor), x); }
  [[nodiscard]] Expressions::Id id() const { return sum_; }

 private:
  Expressions& graph_;
  Expressions::Id sum_;
};

/// A moment is a weighted sum of the block's fields, such as a mixture's density. It makes J dense,
/// but only by a term of rank one, whose traces cost no more than the sum does.
struct Moment {
  Expressions::Id id;
  std::vector<double> weights;
};

std::vector<Moment> find_moments(const Expressions& graph, const Ids& flux,
                                 const std::vector<int>& block, int fields) {
  constexpr int kFewestMomentTerms = 4;  // A shorter sum adds few entries to J.
  const auto forms = affine_forms(graph, flux, fields);
  std::set<Expressions::Id> used;
  for (const Expressions::Id id : graph.reached_from(flux)) {
    if (!forms.contains(id)) used.insert(graph[id].arguments.begin(), graph[id].arguments.end());
  }
  std::vector<Moment> moments;
  for (const auto& [id, form] : forms) {
    Moment moment{id, {}};
    for (const int field : block) moment.weights.push_back(form[field]);
    if (used.contains(id) &&
        std::ssize(block) - std::ranges::count(moment.weights, 0.0) >= kFewestMomentTerms)
      moments.push_back(moment);
  }
  if (2 * moments.size() > block.size()) moments.clear();
  return moments;
}

/// Splits J = S + A B, where S holds the moments fixed, A = dF/d(moments), and B has their weights.
std::array<Expressions::Id, 2> block_bounds(Expressions& graph, const Ids& all_flux,
                                            const Products& all_products,
                                            const std::vector<int>& block) {
  using Op = Operation;
  const std::size_t size = block.size();
  Ids flux;
  for (const int field : block) flux.push_back(all_flux[field]);
  Products products;
  for (NonconservativeProduct each : all_products) {
    each.field = static_cast<int>(std::ranges::find(block, each.field) - block.begin());
    if (each.field < std::ssize(block)) products.push_back(each);
  }
  const std::vector<Moment> moments =
      find_moments(graph, flux, block, static_cast<int>(all_flux.size()));
  const auto column = [&](Expressions::Id node) {
    Direction direction;
    for (const Moment& moment : moments) direction[moment.id] = 0;
    direction[node] = 1;
    return jacobian_along(graph, flux, products, direction);
  };
  std::vector<Ids> s;  // S and A are stored by columns.
  std::vector<Ids> a;
  s.reserve(size);
  a.reserve(moments.size());
  for (const int field : block) s.push_back(column(graph.input(field)));
  for (const Moment& moment : moments) a.push_back(column(moment.id));
  if (size == 1) return {s[0][0], s[0][0]};

  const auto ba = [&](std::size_t p, std::size_t q) {
    ProductSum sum(graph);
    for (std::size_t i = 0; i < size; ++i) sum.add_multiple(moments[p].weights[i], a[q][i]);
    return sum.id();
  };
  ProductSum trace(graph);
  for (std::size_t i = 0; i < size; ++i) trace.add_multiple(1, s[i][i]);
  for (std::size_t p = 0; p < moments.size(); ++p) trace.add_multiple(1, ba(p, p));
  const auto n = static_cast<double>(size);
  const Expressions::Id mean = graph.apply(Op::multiply, trace.id(), graph.constant(1 / n));

  // With mu I taken from S, tr (S + A B)^2 = tr S^2 + 2 tr B S A + tr (B A)^2.
  ProductSum squares(graph);
  ProductSum pairs(graph);
  for (std::size_t i = 0; i < size; ++i) {
    s[i][i] = graph.apply(Op::subtract, s[i][i], mean);
    squares.add(s[i][i], s[i][i]);
    for (std::size_t j = 0; j < i; ++j) pairs.add(s[i][j], s[j][i]);
  }
  for (std::size_t p = 0; p < moments.size(); ++p) {
    squares.add(ba(p, p), ba(p, p));
    for (std::size_t q = 0; q < p; ++q) pairs.add(ba(p, q), ba(q, p));
    for (std::size_t j = 0; j < size; ++j) {
      ProductSum bs(graph);
      for (std::size_t i = 0; i < size; ++i) bs.add_multiple(moments[p].weights[i], s[j][i]);
      pairs.add(bs.id(), a[p][j]);
    }
  }
  ProductSum spread(graph);
  spread.add_multiple((n - 1) / n, squares.id());
  spread.add_multiple(2 * (n - 1) / n, pairs.id());

  ProductSum terms = squares;
  terms.add(mean, mean);
  const Expressions::Id floor =
      graph.apply(Op::multiply, graph.constant(-kSpreadNoise), terms.id());
  const Expressions::Id square =
      graph.apply(Op::select, graph.apply(Op::less, spread.id(), floor), spread.id(),
                  graph.apply(Op::max, spread.id(), graph.constant(0)));
  const Expressions::Id radius = graph.apply(Op::sqrt, square);
  return {graph.apply(Op::subtract, mean, radius), graph.apply(Op::add, mean, radius)};
}

}  // namespace

Ids with_shared_reciprocals(Expressions& graph, const Ids& flux, Ids slopes) {
  const Ids of_flux = graph.reached_from(flux);
  const Ids nodes = graph.reached_from(slopes);
  const auto divisor_of = [&](Expressions::Id id) {
    const bool is_slope =
        graph[id].operation == Operation::divide && !std::ranges::binary_search(of_flux, id);
    return is_slope ? graph[id].arguments[1] : Expressions::kNone;
  };
  std::map<Expressions::Id, int> uses;
  for (const Expressions::Id id : nodes) ++uses[divisor_of(id)];
  std::map<Expressions::Id, Expressions::Id> now{{Expressions::kNone, Expressions::kNone}};
  for (const Expressions::Id id : nodes) {
    const Operation operation = graph[id].operation;
    const auto [x, y, z] = graph[id].arguments;
    if (divisor_of(id) != Expressions::kNone && uses[y] > 1) {
      now[id] = graph.apply(Operation::multiply, now[x],
                            graph.apply(Operation::divide, graph.constant(1), now[y]));
    } else {
      now[id] = x == Expressions::kNone ? id : graph.apply(operation, now[x], now[y], now[z]);
    }
  }
  for (Expressions::Id& id : slopes) id = now[id];
  return slopes;
}

Ids wave_speed_bounds(Expressions& graph, const Ids& flux, const Products& products) {
  Matrix links = zero_matrix(std::ssize(flux), std::ssize(flux));
  const auto link = [&](int field, Expressions::Id formula) {
    for (const int input : inputs_of(graph, formula)) {
      // The inputs after the fields do not change.
      if (input < std::ssize(flux)) links[field][input] = 1;
    }
  };
  for (int k = 0; k < std::ssize(flux); ++k) link(k, flux[k]);
  for (const NonconservativeProduct& product : products) link(product.field, product.of);
  std::array bounds{Expressions::kNone, Expressions::kNone};
  for (const std::vector<int>& block : irreducible_blocks(links)) {
    const std::array own = block_bounds(graph, flux, products, block);
    if (bounds[0] == Expressions::kNone || bounds == own) {
      bounds = own;
    } else {
      bounds = {graph.apply(Operation::min, bounds[0], own[0]),
                graph.apply(Operation::max, bounds[1], own[1])};
    }
  }
  return with_shared_reciprocals(graph, flux, {bounds[0], bounds[1]});
}

}  // namespace aprelax
