#pragma once

#include "equations/states.hpp"
#include "tiles/tile.hpp"

namespace aprelax {

/// The schemes step variables of which the fields are linear functions. They are the characteristic
/// variables of a linear flux, the fields themselves, or the values of a distribution.
struct Variables {
  Matrix to_fields;
  /// It is empty where the fields do not determine the variables.
  Matrix from_fields{};
  bool are_fields = false;
  /// Where there is no such matrix, this gives the variables at equilibrium.
  StateFunction at_equilibrium{};
  /// So many of the last variables are known to pass through 0 freely.
  Index signed_count = 0;

  [[nodiscard]] int count() const { return static_cast<int>(to_fields[0].size()); }
  void of_fields(States fields, Rows out) const {
    at_equilibrium ? at_equilibrium(fields, out)
                   : multiply_rows(from_fields, fields.rows, out, fields.count);
  }
  [[nodiscard]] std::vector<double> of_state(const std::vector<double>& fields) const {
    const StateBuffer state(std::ssize(fields), 1);
    const RowBuffer rows(count(), 1);
    deinterleave_rows(fields.data(), state.rows(), std::ssize(fields), 1);
    of_fields(state, rows.rows());
    std::vector<double> values(count());
    interleave_rows(rows.rows(), values.data(), count(), 1);
    return values;
  }
};

/// Gives the fields of some variables. A result lasts until the next call.
class FieldView {
 public:
  explicit FieldView(const Variables& variables)
      : to_fields_(variables.are_fields ? Matrix{} : variables.to_fields),
        fields_(std::ssize(to_fields_)) {}

  States operator()(States variables) const {
    if (to_fields_.empty()) return variables;
    const Rows fields = fields_.rows(variables.count);
    multiply_rows(to_fields_, variables.rows, fields, variables.count);
    return variables.with(fields);
  }

 private:
  Matrix to_fields_;
  Scratch fields_;
};

}  // namespace aprelax
