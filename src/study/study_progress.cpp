#include "study/study_progress.hpp"

#include <cmath>

#include "support/text.hpp"

namespace aprelax {
namespace {

/// For each norm: the error, the order or NaN, and whether it is round-off.
std::vector<double> flatten(const std::optional<Convergence>& measured) {
  std::vector<double> values;
  for (std::size_t n = 0; measured && n < kNormNames.size(); ++n) {
    values.insert(values.end(), {measured->errors[n], measured->orders[n].value_or(NAN),
                                 measured->round_off[n] ? 1.0 : 0.0});
  }
  return values;
}

std::optional<Convergence> unflatten(const std::vector<double>& values) {
  if (values.empty()) return {};
  Convergence measured;
  for (std::size_t n = 0; n < kNormNames.size(); ++n) {
    measured.errors[n] = values.at(3 * n);
    if (!std::isnan(values.at(3 * n + 1))) measured.orders[n] = values.at(3 * n + 1);
    measured.round_off[n] = values.at(3 * n + 2) != 0;
  }
  return measured;
}

}  // namespace

StudyProgress::StudyProgress(const Notes& notes)
    : level(notes.count("level")),
      level_seconds(notes.numbers("level_seconds").at(0)),
      exact(unflatten(notes.numbers("exact"))),
      largest_drift(notes.numbers("largest_drift")) {
  for (Index r = 0; r < notes.count("rows"); ++r) {
    const std::string name = concat("row_", r);
    const std::vector<double> values = notes.numbers(name);
    rows.push_back(
        {.eps = values.at(0),
         .cells = static_cast<Index>(values.at(1)),
         .dx = values.at(2),
         .dt = values.at(3),
         .difference = unflatten(notes.numbers(name + "_difference")).value_or(Convergence{}),
         .exact = unflatten(notes.numbers(name + "_exact")),
         .seconds = values.at(4)});
  }
}

Notes StudyProgress::notes() const {
  Notes notes;
  notes.set_count("level", level);
  notes.set_numbers("level_seconds", {level_seconds});
  notes.set_numbers("exact", flatten(exact));
  notes.set_numbers("largest_drift", largest_drift);
  notes.set_count("rows", std::ssize(rows));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const StudyRow& row = rows[r];
    const std::string name = concat("row_", r);
    notes.set_numbers(name, {row.eps, static_cast<double>(row.cells), row.dx, row.dt, row.seconds});
    notes.set_numbers(name + "_difference", flatten(row.difference));
    notes.set_numbers(name + "_exact", flatten(row.exact));
  }
  return notes;
}

}  // namespace aprelax
