// An x86 instruction may take one argument from memory. That saves the load, which would otherwise
// take one of the few places that the processor's front end has in each cycle.
#include <algorithm>

#include "formula/vector_code.hpp"

namespace aprelax {
namespace {

using PlannedSteps = std::vector<RegisterPlan::Step>;

bool can_be_in_memory(VectorOperation operation, std::ptrdiff_t argument) {
  using Do = VectorOperation;
  switch (operation) {
    case Do::add:
    case Do::multiply:
    case Do::mul_add:
    case Do::mul_sub:
    case Do::neg_mul_add:
    case Do::bit_and:
    case Do::bit_or:
    case Do::bit_xor:
      return true;
    case Do::subtract:
    case Do::divide:
    case Do::lesser:
    case Do::greater:
    case Do::and_not:
    case Do::compare:
      return argument == 1;
    default:
      return false;
  }
}

/// Returns the only step that uses what this load brings in, if nothing overwrites that before.
RegisterPlan::Step* only_user(PlannedSteps::iterator load, PlannedSteps::iterator end) {
  using Do = VectorOperation;
  RegisterPlan::Step* user = nullptr;
  for (auto step = load + 1; step != end && step->operation != Do::call; ++step) {
    const auto uses = std::ranges::count(step->arguments, load->result);
    if (uses > (user == nullptr ? 1 : 0)) return nullptr;
    if (uses == 1) user = &*step;
    if (step->result == load->result) break;
    const bool overwrites = load->operation == Do::load ? step->operation == Do::store
                                                        : load->operation == Do::load_slot &&
                                                              step->operation == Do::store_slot &&
                                                              step->number == load->number;
    if (overwrites && user == nullptr) return nullptr;
  }
  return user;
}

}  // namespace

void fold_loads(RegisterPlan& plan) {
  using Do = VectorOperation;
  PlannedSteps kept;
  for (auto step = plan.steps.begin(); step != plan.steps.end(); ++step) {
    const bool is_load = step->operation == Do::load || step->operation == Do::load_slot ||
                         step->operation == Do::broadcast;
    RegisterPlan::Step* user = is_load ? only_user(step, plan.steps.end()) : nullptr;
    const auto argument =
        user != nullptr ? std::ranges::find(user->arguments, step->result) - user->arguments.begin()
                        : 0;
    if (user == nullptr || user->in_memory >= 0 || !can_be_in_memory(user->operation, argument)) {
      kept.push_back(*step);
      continue;
    }
    user->arguments.at(argument) = -1;
    user->in_memory = static_cast<int>(argument);
    user->load = step->operation;
    user->load_number = step->number;
    user->vector = step->vector;
  }
  plan.steps = std::move(kept);
}

}  // namespace aprelax
