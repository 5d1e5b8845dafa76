#pragma once

#include <string>

#include "equations/variables.hpp"
#include "support/interval.hpp"

namespace aprelax {

/// Names a quantity that must stay above zero, such as a density or a pressure.
struct Positive {
  std::string name;
  /// If it is a linear function of the fields, these are their weights.
  std::vector<double> weights{};
  /// It may be exactly 0, as on a dry bed.
  bool may_vanish = false;

  [[nodiscard]] double floor() const {
    return may_vanish ? -std::numeric_limits<double>::min() : 0;
  }
};

struct Positives {
  std::vector<Positive> list{};
  /// Writes a row for each of them, from the fields.
  StateFunction values{};
  /// Bounds them for fields within intervals. It may be unset, which makes the schemes slower.
  std::function<void(std::span<const Interval> fields, std::span<Interval> out)> ranges{};

  /// Then an interval of x may follow those of the fields.
  bool use_x = false;

  [[nodiscard]] Index count() const { return std::ssize(list); }
};

/// Tests the positive quantities on some variables.
class PositivityTest {
 public:
  PositivityTest(Positives positives, const Variables& variables)
      : positives_(std::move(positives)), fields_(variables), variables_(variables.count()) {}

  [[nodiscard]] Index count() const { return positives_.count(); }
  [[nodiscard]] bool use_x() const { return positives_.use_x; }

  void values(States variables, Rows out) const { positives_.values(fields_(variables), out); }
  [[nodiscard]] bool holds(States variables) const;
  /// Returns the most that one of them varies, as a ratio, over all fields within these ranges. It
  /// is infinite unless they are sure to be above zero.
  [[nodiscard]] double spread(std::span<const Interval> fields) const;
  /// Where a quantity is not above zero, the variables become the `fallback`. So do those of a
  /// `partner`.
  void replace_inadmissible(States variables, Rows fallback, Rows partner = {}) const;

 private:
  Positives positives_;
  FieldView fields_;
  Index variables_;
  Scratch values_{positives_.count()};
  mutable std::vector<Interval> ranges_;
};

}  // namespace aprelax
