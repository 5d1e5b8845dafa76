// Symbolic factorisation for sparse Gaussian elimination without pivoting (Duff, Erisman and Reid
// 1986). Clearing a_ik takes a_ij <- a_ij - a_ik a_kj / a_kk, for the j > k at which a_kj is not 0.
#include "relaxation/newton.hpp"

#include <map>

namespace aprelax {

NewtonPlan::NewtonPlan(const RelaxationFormulas& formulas)
    : relaxed(formulas.relaxed),
      directions(sparse(formulas.directions)),
      is_linear(formulas.is_linear),
      source(formulas.program(formulas.source)),
      linearised(formulas.program(joined(formulas.source, formulas.coupling_slopes))),
      couplings(static_cast<int>(formulas.couplings.size())),
      rows(relaxed.size()) {
  const auto count = static_cast<int>(relaxed.size());
  std::vector<std::map<int, int>> numbers(count);
  for (const auto& [i, j] : formulas.couplings) numbers[i][j] = entries++;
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
  fields = RowBuffer(formulas.field_count(), kCells);
  equations = RowBuffer(count + entries, kCells);
  memory = RowBuffer(count + 3, kCells);
}

}  // namespace aprelax
