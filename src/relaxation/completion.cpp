#include "relaxation/completion.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

RelaxationFormulas restricted_to(const RelaxationFormulas& all, const std::vector<int>& missing) {
  Expressions::Ids own;
  for (const int field : missing)
    own.push_back(all.source[std::ranges::find(all.relaxed, field) - all.relaxed.begin()]);
  return {all.graph, missing, single_field_directions(all.field_count(), missing), own,
          all.takes_vacuum_limits};
}

}  // namespace

Completion::Completion(const RelaxationFormulas& all, const std::vector<int>& missing)
    : formulas_(restricted_to(all, missing)),
      scales_(natural_scales(*all.graph, all.source, std::vector<double>(all.field_count()))) {}

void Completion::improve(States fields, bool needs_attraction) const {
  // A result is rounded at the size of its guess, so each pass restores 16 digits that a guess in
  // other units has cost.
  constexpr int kPasses = 3;
  const Rows change = change_.rows(fields.count);
  for (int pass = 0; pass < kPasses; ++pass) {
    needs_attraction ? solver_.solve(fields, {.length = HUGE_VAL}, change)
                     : solver_.find_zero(fields, change);
    for (Index j = 0; j < std::ssize(formulas_.relaxed); ++j) {
      double* value = fields[formulas_.relaxed[j]];
      for (Index c = 0; c < fields.count; ++c) value[c] += change[j][c];
    }
  }
}

void Completion::operator()(States fields) const {
  const int count = formulas_.field_count();
  const int first = formulas_.relaxed.front();
  fields.for_each_batch([&](Index /*first*/, States batch) {
    const StateBuffer start(count, batch);
    improve(batch, true);
    // An R such as log(v / u) has no value at 0, and the zero of a rotation attracts nothing.
    for (const auto& [guess, needs_attraction] :
         {std::pair(1.0, true), {0.0, false}, {1.0, false}}) {
      if (all_finite(batch[first], batch.count)) return;
      const StateBuffer again(count, start);
      for (const int field : formulas_.relaxed)
        std::fill_n(again[field], batch.count, guess * scales_[field]);
      improve(again, needs_attraction);
      for (Index c = 0; c < batch.count; ++c) {
        if (!std::isfinite(batch[first][c]))
          copy_rows(again.cell(c).rows, batch.cell(c).rows, count, 1);
      }
    }
  });
}

}  // namespace aprelax
