#include "equations/newton_plan.hpp"

#include <map>

namespace aprelax {

NewtonPlan::NewtonPlan(const Model& of) : model(of), rows(of.relaxed_count()) {
  const int count = model.relaxed_count();
  for (int field = 0; field < model.field_count(); ++field) {
    for (int j = 0; j < count; ++j) {
      if (model.directions[field][j] != 0) moves.push_back({field, j, model.directions[field][j]});
    }
  }
  std::vector<std::map<int, int>> numbers(count);
  for (const auto& [i, j] : model.couplings) numbers[i][j] = entries++;
  for (int k = 0; k < count; ++k) {
    rows[k] = {numbers[k].at(k), {numbers[k].upper_bound(k), numbers[k].end()}};
    for (int i = k + 1; i < count; ++i) {
      if (!numbers[i].contains(k)) continue;
      eliminations.push_back({i, k, numbers[i][k], {}});
      for (const auto& [column, from] : rows[k].later) {
        const auto [to, is_new] = numbers[i].try_emplace(column, entries);
        entries += is_new ? 1 : 0;
        eliminations.back().updates.emplace_back(from, to->second);
      }
    }
  }
  work = RowBuffer(model.field_count() + 2 * count + 4 + entries, kCells);
  result = RowBuffer(2 + count, kCells);
}

}  // namespace aprelax
