#include <cmath>

#include "study/study.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// Returns three numbers for each norm: the error, the order or NaN, and the round-off flag.
std::vector<double> flatten(const Convergence& measured) {
  std::vector<double> values;
  for (std::size_t n = 0; n < kNormNames.size(); ++n) {
    values.insert(values.end(), {measured.errors[n], measured.orders[n].value_or(NAN),
                                 measured.round_off[n] ? 1.0 : 0.0});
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

void save_measured(Notes& notes, const std::string& name, const FieldConvergence& measured) {
  notes.set_numbers(name, flatten(measured));
  for (std::size_t k = 0; k < measured.fields.size(); ++k) {
    if (const auto& field = measured.fields[k])
      notes.set_numbers(concat(name, "_", k), flatten(*field));
  }
}

/// A checkpoint of format 1 has only the sums over the fields.
std::optional<FieldConvergence> load_measured(const Notes& notes, const std::string& name,
                                              std::size_t fields) {
  const auto sum = unflatten(notes.numbers(name));
  if (!sum) return {};
  FieldConvergence measured{*sum, {}};
  for (std::size_t k = 0; k < fields; ++k)
    measured.fields.push_back(unflatten(notes.numbers(concat(name, "_", k))));
  return measured;
}

}  // namespace

StudyProgress::StudyProgress(const Notes& notes, std::size_t fields)
    : level(notes.count("level")),
      level_seconds(notes.numbers("level_seconds").at(0)),
      exact(load_measured(notes, "exact", fields)),
      largest_drift(notes.numbers("largest_drift")) {
  for (Index r = 0; r < notes.count("rows"); ++r) {
    const std::string name = concat("row_", r);
    const std::vector<double> values = notes.numbers(name);
    rows.push_back(
        {.eps = values.at(0),
         .cells = static_cast<Index>(values.at(1)),
         .dx = values.at(2),
         .dt = values.at(3),
         .difference =
             load_measured(notes, name + "_difference", fields).value_or(FieldConvergence{}),
         .exact = load_measured(notes, name + "_exact", fields),
         .seconds = values.at(4)});
  }
}

Notes StudyProgress::notes() const {
  Notes notes;
  notes.set_count("level", level);
  notes.set_numbers("level_seconds", {level_seconds});
  if (exact) save_measured(notes, "exact", *exact);
  notes.set_numbers("largest_drift", largest_drift);
  notes.set_count("rows", std::ssize(rows));
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const StudyRow& row = rows[r];
    const std::string name = concat("row_", r);
    notes.set_numbers(name, {row.eps, static_cast<double>(row.cells), row.dx, row.dt, row.seconds});
    save_measured(notes, name + "_difference", row.difference);
    if (row.exact) save_measured(notes, name + "_exact", *row.exact);
  }
  return notes;
}

}  // namespace aprelax
