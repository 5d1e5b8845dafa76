#include <algorithm>
#include <cmath>

#include "families/system/checks.hpp"
#include "formula/analysis.hpp"
#include "problem/field_functions.hpp"

namespace aprelax::system {
namespace {

/// A sum that is this share of its terms is 0.
constexpr double kCancelled = 1e-12;

std::string shortened_list(std::vector<std::string> items) {
  constexpr std::size_t kMostItems = 8;
  constexpr std::size_t kLongestShortItem = 10;
  if (items.size() > kMostItems) {
    const std::string last = concat(items.back(), " (", items.size(), " in all)");
    items.resize(items.front().size() > kLongestShortItem ? 1 : 3);
    items.insert(items.end(), {"...", last});
  }
  return items.empty() ? "nothing" : join(items, ", ");
}

/// The user's own names say more than the sums that were found, where they are conserved too.
std::string describe_conserved(const Setup& setup) {
  const Model& model = *setup.model;
  const Matrix& directions = model.relaxation->directions;
  Expressions graph;
  const Symbols symbols = function_symbols(model.fields, setup.eps(), graph);
  std::vector<std::string> named;
  for (const FormulaText& name : setup.problem.definitions) {
    const Expressions::Id id = name.parse(symbols, graph);
    const std::vector<double> weights = affine_forms(graph, {id}, model.field_count())[id];
    bool is_conserved = !weights.empty() && !relaxes_single_fields(directions);
    for (int j = 0; j < model.relaxed_count() && is_conserved; ++j) {
      double change = 0;
      double terms = 0;
      for (int k = 0; k < model.field_count(); ++k) {
        change += weights[k] * directions[k][j];
        terms += std::abs(weights[k] * directions[k][j]);
      }
      is_conserved = std::abs(change) <= kCancelled * terms;
    }
    if (is_conserved) named.push_back(name.text);
  }
  return shortened_list(model.conserved_names()) +
         (named.empty() ? "" : "; and so " + shortened_list(named));
}

std::string describe_equilibrium(const TypedSystem& typed, const Model& model) {
  std::vector<std::string> parts;
  bool is_given = true;
  const auto count = static_cast<int>(typed.fields.size());
  for (const int field : model.relaxation->relaxed) {
    const auto& formula = field < count ? typed.equilibrium[field] : typed.flux[field - count];
    is_given = is_given && (formula || field >= count);
    parts.push_back(model.fields[field]);
    if (formula || field >= count) parts.back() += " to " + (formula ? formula->label : "0");
  }
  if (is_given) return shortened_list(parts);
  const bool is_exact = TypedModel::system_of(model).formulas.relaxation.has_equilibrium();
  return shortened_list(parts) + " to R = 0, " +
         (is_exact ? "solved exactly" : "found in each cell");
}

std::string describe_speeds(const TypedSystem& typed, const Model& model,
                            std::optional<Extrema> range) {
  if (!range) {
    std::vector<double> speeds = model.transport->speeds;
    std::ranges::sort(speeds);
    return shortened_list(names_of(speeds, [](double speed) { return to_text(speed); }));
  }
  const auto text = [width = range->max - range->min](double speed) {
    return rounded_text(std::abs(speed) < kCancelled * width ? 0 : speed, 4);
  };
  return concat(typed.relaxes_fluxes ? "+-sqrt(a); those of the typed flux go " : "", "from ",
                text(range->min), " to ", text(range->max), " in the data");
}

}  // namespace

std::vector<std::string> findings(const TypedSystem& typed, const Setup& setup,
                                  std::optional<Extrema> speeds) {
  return {"conserves " + describe_conserved(setup),
          "relaxes " + describe_equilibrium(typed, *setup.model),
          "speeds " + describe_speeds(typed, *setup.model, speeds)};
}

}  // namespace aprelax::system
