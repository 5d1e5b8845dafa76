// A listing is lowered to the steps that a vector unit takes on one vector of cells. Equal steps
// are shared (value numbering). They are ordered depth first, which keeps few values alive.
#include "formula/vector_code.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace aprelax {
namespace {

using VectorStep = VectorCode::Step;

/// Turns each node into steps, of which some may end up unused.
class Lowering {
 public:
  Lowering(const Listing& listing, std::vector<std::uint64_t>& scalars)
      : listing_(listing), scalars_(scalars) {
    scalars_.resize(listing.inputs.uniform);
    for (const Expressions::Node& node : listing.nodes) {
      masks_.push_back(mask_of(node));
      values_.push_back(masks_.back() >= 0 ? step(Do::bit_and, masks_.back(), constant(1))
                                           : value_of(node));
    }
  }

  [[nodiscard]] const std::vector<VectorStep>& steps() const { return steps_; }
  [[nodiscard]] int value(int node) const { return node < 0 ? -1 : values_[node]; }

 private:
  using Do = VectorOperation;
  using Op = Operation;

  int share(const VectorStep& each) {
    const auto [entry, is_new] = known_.try_emplace({each.operation, each.arguments, each.number},
                                                    static_cast<int>(steps_.size()));
    if (is_new) steps_.push_back(each);
    return entry->second;
  }
  int step(Do operation, int x, int y = -1, int z = -1) { return share({operation, {x, y, z}}); }
  int compare(Comparison kind, int x, int y) {
    return share({Do::compare, {x, y, -1}, static_cast<int>(kind)});
  }
  int constant(double number) {
    const auto bits = std::bit_cast<std::uint64_t>(number);
    const auto [entry, is_new] = constants_.try_emplace(bits, static_cast<int>(scalars_.size()));
    if (is_new) scalars_.push_back(bits);
    return share({.operation = Do::broadcast, .number = entry->second});
  }
  int magnitude(int x) { return step(Do::and_not, constant(-0.0), x); }

  [[nodiscard]] bool is_number(int node) const {
    return listing_.nodes[node].operation == Op::constant &&
           !std::isnan(listing_.nodes[node].value);
  }

  /// Lowers max(a, b) < c to the cheaper a < c && b < c. Every test for vacuum has this form.
  int is_below(int node, int bound) {
    int mask = -1;
    for (bool goes_on = true; goes_on;) {
      const auto [a, b, unused] = listing_.nodes[node].arguments;
      goes_on = listing_.nodes[node].operation == Op::max && is_number(bound);
      const int own = compare(Comparison::less, value(goes_on ? b : node), value(bound));
      mask = mask < 0 ? own : step(Do::bit_and, mask, own);
      node = a;
    }
    return mask;
  }

  /// Returns the mask of a comparison, or -1 for any other node.
  int mask_of(const Expressions::Node& node) {
    const auto [x, y, z] = node.arguments;
    if (node.operation == Op::less) return is_below(x, y);
    if (node.operation == Op::less_equal)
      return compare(Comparison::less_equal, value(x), value(y));
    return node.operation == Op::equal ? compare(Comparison::equal, value(x), value(y)) : -1;
  }

  int select(int test, int yes, int no) {
    const int zero = constant(0);
    const int mask =
        masks_[test] >= 0 ? masks_[test] : compare(Comparison::not_equal, value(test), zero);
    if (yes == zero) return step(Do::and_not, mask, no);
    return no == zero ? step(Do::bit_and, mask, yes) : step(Do::blend, mask, yes, no);
  }

  /// Lowers min or max. The result is x where x is the extreme or NaN, and y elsewhere.
  int extreme(const Expressions::Node& node) {
    const int x = value(node.arguments[0]);
    const int y = value(node.arguments[1]);
    const int low = node.operation == Op::min ? x : y;
    const int high = node.operation == Op::min ? y : x;
    const int mask = is_number(node.arguments[1])
                         ? compare(Comparison::not_less_equal, high, low)
                         : step(Do::bit_or, compare(Comparison::less, low, high),
                                compare(Comparison::unordered, x, x));
    return step(Do::blend, mask, x, y);
  }

  int snap(int x, int y) {
    const int least = step(Do::multiply, constant(-kSnapTolerance), magnitude(y));
    const int is_negative = compare(Comparison::less, x, constant(0));
    return step(Do::and_not, step(Do::bit_and, is_negative, compare(Comparison::less, least, x)),
                x);
  }

  int input(int number) {
    const int rows = listing_.inputs.all_rows();
    return number < rows ? share({.operation = Do::load, .number = number})
                         : share({.operation = Do::broadcast, .number = number - rows});
  }

  int value_of(const Expressions::Node& node) {
    const int x = value(node.arguments[0]);
    const int y = value(node.arguments[1]);
    const int z = value(node.arguments[2]);
    // clang-format off
    switch (node.operation) {
      case Op::constant: return constant(node.value);
      case Op::input: return input(static_cast<int>(node.value));
      case Op::negate: return step(Do::bit_xor, x, constant(-0.0));
      case Op::abs: return magnitude(x);
      case Op::sqrt: return step(Do::sqrt, x);
      case Op::floor: return step(Do::floor, x);
      case Op::add: return step(Do::add, x, y);
      case Op::subtract: return step(Do::subtract, x, y);
      case Op::multiply: return step(Do::multiply, x, y);
      case Op::divide: return step(Do::divide, x, y);
      case Op::min: case Op::max: return extreme(node);
      case Op::lesser: return step(Do::lesser, x, y);
      case Op::greater: return step(Do::greater, x, y);
      case Op::snap: return snap(x, y);
      case Op::select: return select(node.arguments[0], y, z);
      case Op::mul_add: return step(Do::mul_add, x, y, z);
      case Op::mul_sub: return step(Do::mul_sub, x, y, z);
      case Op::neg_mul_add: return step(Do::neg_mul_add, x, y, z);
      default: return share({Do::call, {x, y, -1}, static_cast<int>(node.operation)});
    }
    // clang-format on
  }

  const Listing& listing_;
  std::vector<std::uint64_t>& scalars_;
  std::vector<VectorStep> steps_;
  /// These two are indexed by node.
  std::vector<int> values_;
  std::vector<int> masks_;
  std::map<std::tuple<Do, std::array<int, 3>, int>, int> known_;
  std::map<std::uint64_t, int> constants_;
};

int latency_of(VectorOperation operation) {
  using Do = VectorOperation;
  // These are rough latencies in cycles. They only guide the order of steps and the unrolling.
  constexpr int kDivisionCycles = 15;
  constexpr int kArithmeticCycles = 4;
  if (operation == Do::broadcast) return 0;
  if (operation == Do::divide || operation == Do::sqrt) return kDivisionCycles;
  return operation >= Do::bit_and && operation <= Do::compare ? 1 : kArithmeticCycles;
}

/// Returns the earliest cycle in which each step could end.
std::vector<int> finishing_times(const std::vector<VectorStep>& steps) {
  std::vector<int> times;
  for (const VectorStep& step : steps) {
    int start = 0;
    for (const int argument : step.arguments)
      start = std::max(start, argument < 0 ? 0 : times[argument]);
    times.push_back(start + latency_of(step.operation));
  }
  return times;
}

/// List scheduling (Graham 1966) on a window of the steps. It fills the waits of a long chain, such
/// as one through a division, with the steps that follow soon.
void fill_waits(std::vector<VectorStep>& steps, int vectors) {
  // A wider window keeps too many values alive.
  constexpr int kWindow = 48;
  constexpr double kCyclesPerStep = 0.5;
  const auto count = static_cast<int>(steps.size());
  const auto is_fetch = [&](int n) { return steps[n].operation <= VectorOperation::broadcast; };
  std::vector<int> urgency(count);
  for (int n = count - 1; n >= 0; --n) {
    urgency[n] += latency_of(steps[n].operation);
    for (const int argument : steps[n].arguments) {
      if (argument >= 0) urgency[argument] = std::max(urgency[argument], urgency[n]);
    }
  }
  std::vector<VectorStep> ordered;
  std::vector<int> places(count, -1);
  std::vector<double> done(count);
  std::vector<int> waiting;
  double now = 0;
  for (int next = 0; next < count || !waiting.empty();) {
    for (; next < count && std::ssize(waiting) * vectors * vectors < kWindow; ++next) {
      if (!is_fetch(next)) waiting.push_back(next);
    }
    const auto start_of = [&](int n) {
      double start = now;
      for (const int argument : steps[n].arguments) {
        if (argument >= 0 && !is_fetch(argument))
          start = std::max(start, places[argument] < 0 ? HUGE_VAL : done[argument]);
      }
      return std::pair(start, -urgency[n]);
    };
    const auto best = std::ranges::min_element(waiting, {}, start_of);
    const int n = *best;
    now = start_of(n).first;
    done[n] = now + latency_of(steps[n].operation);
    now += kCyclesPerStep * vectors;
    waiting.erase(best);
    VectorStep step = steps[n];
    for (int& argument : step.arguments) {
      if (argument >= 0 && places[argument] < 0) {
        places[argument] = static_cast<int>(ordered.size());
        ordered.push_back(steps[argument]);
      }
      if (argument >= 0) argument = places[argument];
    }
    places[n] = static_cast<int>(ordered.size());
    ordered.push_back(step);
  }
  steps = std::move(ordered);
}

/// Delays the stores that come before the last load.
void store_after_loading(std::vector<VectorStep>& steps) {
  std::vector<VectorStep> ordered;
  std::vector<VectorStep> waiting;
  std::vector<int> places;
  auto loads = std::ranges::count(steps, VectorOperation::load, &VectorStep::operation);
  for (VectorStep step : steps) {
    for (int& argument : step.arguments) argument = argument < 0 ? -1 : places[argument];
    places.push_back(static_cast<int>(ordered.size()));
    (step.operation == VectorOperation::store ? waiting : ordered).push_back(step);
    if (step.operation == VectorOperation::load) --loads;
    if (loads > 0) continue;
    ordered.insert(ordered.end(), waiting.begin(), waiting.end());
    waiting.clear();
  }
  steps = std::move(ordered);
}

}  // namespace

VectorCode::VectorCode(const Listing& listing) : inputs(listing.inputs) {
  const Lowering lowering(listing, scalars);
  const std::vector<Step>& lowered = lowering.steps();
  const std::vector<int> times = finishing_times(lowered);
  std::vector<int> places(lowered.size(), -1);
  // The walk starts from each output, and visits the slowest argument first.
  for (int k = 0; k < std::ssize(listing.outputs); ++k) {
    const int output = lowering.value(listing.outputs[k]);
    latency = std::max(latency, times[output]);
    for (std::vector<int> path{output}; places[output] < 0;) {
      Step step = lowered[path.back()];
      int next = -1;
      for (int& argument : step.arguments) {
        if (argument < 0) continue;
        if (places[argument] < 0 && (next < 0 || times[argument] > times[next])) next = argument;
        argument = places[argument];
      }
      if (next >= 0) {
        path.push_back(next);
        continue;
      }
      places[path.back()] = static_cast<int>(steps.size());
      steps.push_back(step);
      path.pop_back();
    }
    steps.push_back({VectorOperation::store, {places[output], -1, -1}, k});
  }
}

VectorCode VectorCode::scheduled(int vectors) const {
  VectorCode code = *this;
  fill_waits(code.steps, vectors);
  store_after_loading(code.steps);
  return code;
}

}  // namespace aprelax
