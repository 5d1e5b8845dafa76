#include "equations/positives.hpp"

namespace aprelax {

bool PositivityTest::holds(States variables) const {
  if (count() == 0) return true;
  const Rows rows = values_.rows(variables.count);
  values(variables, rows);
  for (Index n = 0; n < count(); ++n) {
    if (!all_above(rows[n], positives_.list[n].floor(), variables.count)) return false;
  }
  return true;
}

double PositivityTest::spread(std::span<const Interval> fields) const {
  if (!positives_.ranges) return HUGE_VAL;
  ranges_.resize(count());
  positives_.ranges(fields, ranges_);
  double ratio = 1;
  for (const Interval& range : ranges_)
    ratio = range.low > 0 ? std::max(ratio, range.high / range.low) : HUGE_VAL;
  return ratio;
}

void PositivityTest::replace_inadmissible(States variables, Rows fallback, Rows partner) const {
  if (count() == 0) return;
  const Rows rows = values_.rows(variables.count);
  values(variables, rows);
  for (Index n = 0; n < count(); ++n) {
    if (all_above(rows[n], 0, variables.count)) continue;
    for (Index c = 0; c < variables.count; ++c) {
      if (rows[n][c] > 0) continue;
      for (Index k = 0; k < variables_; ++k) {
        variables[k][c] = fallback[k][c];
        if (partner.data != nullptr) partner[k][c] = fallback[k][c];
      }
    }
  }
}

}  // namespace aprelax
