// Registers are allocated by Belady's rule (Belady 1966): when none is free, the value whose next
// use is furthest off is spilled to a slot in memory. The loop is unrolled over several vectors of
// cells, which hide each other's latency. One iteration of it is called a turn.
#include "formula/vector_code.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace aprelax {
namespace {

class Planner {
 public:
  Planner(const VectorCode& code, int registers, int vectors)
      : code_(code),
        plan_{.vectors = vectors, .slots = RegisterPlan::kFirstLaggingSlot + code.inputs.lagging},
        users_(code.steps.size()),
        values_(code.steps.size() * vectors),
        holders_(registers, -1) {
    for (int n = 0; n < std::ssize(code.steps); ++n) {
      for (const int argument : code.steps[n].arguments) {
        if (argument >= 0) users_[argument].push_back(n);
      }
    }
  }

  RegisterPlan plan() && {
    for (int n = 0; n < std::ssize(code_.steps); ++n) {
      const Do operation = code_.steps[n].operation;
      // A scalar is fetched where it is used.
      if (operation == Do::broadcast) continue;
      for (int vector = 0; vector < plan_.vectors; ++vector) {
        now_ = value_of(n, vector);
        operation == Do::call ? pass_arguments(n, vector) : take_step(n, vector);
      }
      if (operation == Do::call) call(n);
    }
    return std::move(plan_);
  }

 private:
  using Do = VectorOperation;
  static constexpr int kNever = std::numeric_limits<int>::max();

  struct Place {
    int in_register = -1;
    int slot = -1;
  };

  [[nodiscard]] bool is_scalar(int step) const {
    return code_.steps[step].operation == Do::broadcast;
  }
  /// Values are numbered by when they are made. All vectors share a scalar.
  [[nodiscard]] int value_of(int step, int vector) const {
    return step * plan_.vectors + (is_scalar(step) ? 0 : vector);
  }
  /// Returns the first time, from `time` on, at which the value is used.
  [[nodiscard]] int next_use(int value, int time) const {
    const int step = value / plan_.vectors;
    const std::vector<int>& users = users_[step];
    for (auto user = std::ranges::lower_bound(users, time / plan_.vectors); user != users.end();
         ++user) {
      const int first = *user * plan_.vectors;
      const int use = is_scalar(step) ? std::max(first, time) : first + value % plan_.vectors;
      if (use >= time) return use;
    }
    return kNever;
  }

  void add(const RegisterPlan::Step& step) { plan_.steps.push_back(step); }
  void store_slot(int from, int slot) {
    add({.operation = Do::store_slot, .arguments = {from, -1, -1}, .number = slot});
  }
  int hold(int value, int in_register) {
    holders_[in_register] = value;
    return values_[value].in_register = in_register;
  }

  void evict(int in_register) {
    const int value = std::exchange(holders_[in_register], -1);
    if (value < 0) return;
    Place& place = values_[value];
    place.in_register = -1;
    if (place.slot >= 0 || is_scalar(value / plan_.vectors)) return;
    if (spare_slots_.empty()) spare_slots_.push_back(plan_.slots++);
    place.slot = spare_slots_.back();
    spare_slots_.pop_back();
    store_slot(in_register, place.slot);
  }

  /// Returns a free register. It never spills the current step's arguments, whose next use is now.
  int free_register() {
    auto found = std::ranges::find(holders_, -1);
    if (found == holders_.end())
      found =
          std::ranges::max_element(holders_, {}, [&](int value) { return next_use(value, now_); });
    const auto in_register = static_cast<int>(found - holders_.begin());
    evict(in_register);
    return in_register;
  }

  int fetch(int step, int vector) {
    const int value = value_of(step, vector);
    if (values_[value].in_register >= 0) return values_[value].in_register;
    const int to = free_register();
    add({.operation = is_scalar(step) ? Do::broadcast : Do::load_slot,
         .result = to,
         .number = is_scalar(step) ? code_.steps[step].number : values_[value].slot});
    return hold(value, to);
  }

  /// Puts a step's arguments into registers, and frees those that it is the last to use. The first
  /// register that it frees becomes the step's `result`.
  RegisterPlan::Step with_arguments(int n, int vector) {
    const VectorCode::Step& step = code_.steps[n];
    RegisterPlan::Step planned{
        .operation = step.operation, .number = step.number, .vector = vector};
    for (int k = 0; k < 3 && step.arguments.at(k) >= 0; ++k)
      planned.arguments.at(k) = fetch(step.arguments.at(k), vector);
    for (const int from : planned.arguments) {
      if (from < 0 || holders_[from] < 0 || next_use(holders_[from], now_ + 1) != kNever) continue;
      const Place place = std::exchange(values_[std::exchange(holders_[from], -1)], {});
      if (place.slot >= 0) spare_slots_.push_back(place.slot);
      if (planned.result < 0) planned.result = from;
    }
    return planned;
  }

  void take_step(int n, int vector) {
    RegisterPlan::Step step = with_arguments(n, vector);
    if (step.operation == Do::store) return add(step);
    if (step.result < 0) step.result = free_register();
    hold(now_, step.result);
    const int lagging = step.number - code_.inputs.rows;
    if (step.operation != Do::load || lagging < 0 || vector > 0) return add(step);
    // The previous turn's store overwrote this vector's first cell, so each turn loads one ahead.
    const int slot = RegisterPlan::kFirstLaggingSlot + lagging;
    add({.operation = Do::load_slot, .result = step.result, .number = slot});
    step.result = free_register();
    step.vector = plan_.vectors;
    add(step);
    store_slot(step.result, slot);
  }

  void pass_arguments(int n, int vector) {
    const auto [x, y, z] = with_arguments(n, vector).arguments;
    store_slot(x, vector);
    if (y >= 0) store_slot(y, RegisterPlan::kSlotOfY + vector);
  }

  /// A routine may overwrite every register.
  void call(int n) {
    for (int each = 0; each < std::ssize(holders_); ++each) evict(each);
    add({.operation = Do::call, .number = code_.steps[n].number});
    for (int vector = 0; vector < plan_.vectors; ++vector)
      add({.operation = Do::load_slot,
           .result = hold(value_of(n, vector), vector),
           .number = vector});
  }

  const VectorCode& code_;
  RegisterPlan plan_;
  /// users_[n] lists the later steps that use step n.
  std::vector<std::vector<int>> users_;
  std::vector<Place> values_;
  /// holders_[r] is the value in register r, or -1.
  std::vector<int> holders_;
  std::vector<int> spare_slots_;
  int now_ = 0;
};

/// Estimates the cost per vector. Latency counts, because the processor overlaps turns only partly.
double cost_of(const RegisterPlan& plan, int latency) {
  constexpr int kCallCost = 60;  // A call costs about as much as this many arithmetic steps.
  constexpr int kSpillCost = 5;  // A spill costs about as much as this many.
  double cost = 0.75 * latency;
  for (const RegisterPlan::Step& step : plan.steps) {
    cost += step.operation == VectorOperation::call         ? kCallCost
            : step.operation == VectorOperation::store_slot ? kSpillCost
                                                            : 1;
  }
  return cost / plan.vectors;
}

}  // namespace

RegisterPlan plan_registers(const VectorCode& code, int registers, int vectors) {
  RegisterPlan plan = Planner(code.scheduled(vectors), registers, vectors).plan();
  fold_loads(plan);
  return plan;
}

RegisterPlan best_register_plan(const VectorCode& code, int registers) {
  // A longer turn would not fit the processor's cache of decoded instructions.
  constexpr std::size_t kLongestTurn = 2000;
  RegisterPlan best = plan_registers(code, registers, 1);
  for (const int vectors : {2, 3, 4, RegisterPlan::kMostVectors}) {
    if (vectors > 2 && code.steps.size() * vectors > kLongestTurn) break;
    RegisterPlan plan = plan_registers(code, registers, vectors);
    if (cost_of(plan, code.latency) < cost_of(best, code.latency)) best = std::move(plan);
  }
  return best;
}

}  // namespace aprelax
