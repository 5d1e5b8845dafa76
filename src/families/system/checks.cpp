#include "families/system/checks.hpp"

#include <algorithm>
#include <cmath>

#include "equations/completion.hpp"
#include "families/system/characteristics.hpp"
#include "formula/analysis.hpp"
#include "formula/program.hpp"
#include "problem/field_functions.hpp"
#include "problem/linear_stability.hpp"
#include "support/eigenvalues.hpp"
#include "support/error.hpp"
#include "time_loop/diagnostics.hpp"

namespace aprelax::system {
namespace {

RowBuffer values_of(const Expressions& graph, const std::vector<Expressions::Id>& formulas,
                    const RowBuffer& states) {
  RowBuffer values(std::ssize(formulas), states.cells());
  FormulaProgram(graph, static_cast<int>(states.row_count()), formulas)
      .run(states.rows(), values.rows(), states.cells());
  return values;
}

std::optional<Index> first_not_finite(const double* row, Index cells) {
  const Index cell =
      std::find_if(row, row + cells, [](double value) { return !std::isfinite(value); }) - row;
  return cell < cells ? std::optional(cell) : std::nullopt;
}

void check_flux_values(const TypedSystem& typed, const TypedModel& model, const RowBuffer& states) {
  const RowBuffer flux = values_of(model.equations().graph, model.equations().flux, states);
  for (int k = 0; k < flux.row_count(); ++k) {
    if (const auto cell = first_not_finite(flux[k], flux.cells())) {
      refuse(describe_formulas(typed.flux, {k}), " is ", flux[k][*cell], " at ",
             state_text(model, states, *cell), ", in the data");
    }
  }
}

/// Returns the range of the eigenvalues.
Extrema check_hyperbolic(const TypedSystem& typed, const TypedModel& model,
                         const RowBuffer& states) {
  const auto count = static_cast<int>(typed.fields.size());
  const RowBuffer bounds(2, states.cells());
  model.wave_speeds(states.rows(), bounds.rows(), states.cells());
  const std::optional<Index> unbounded = first_not_finite(bounds[1], states.cells());
  std::vector<Index> cells = cells_to_try(model, states.rows(), states.cells(), 512);
  cells.insert(
      cells.begin(),
      {unbounded.value_or(0), std::min_element(bounds[0], bounds[0] + states.cells()) - bounds[0],
       std::max_element(bounds[1], bounds[1] + states.cells()) - bounds[1]});
  const RowBuffer tried(states.row_count(), std::ssize(cells));
  for (Index c = 0; c < tried.cells(); ++c)
    copy_rows(states.rows().from_cell(cells[c]), tried.rows().from_cell(c), states.row_count(), 1);

  Expressions graph = model.equations().graph;
  std::vector<RowBuffer> columns;
  for (int j = 0; j < count; ++j) {
    const auto slopes = differentiate(graph, model.equations().flux, {{graph.input(j), 1}});
    columns.push_back(values_of(graph, slopes, tried));
  }
  Extrema speeds;
  Matrix jacobian(count, std::vector<double>(count));
  for (Index c = 0; c < tried.cells(); ++c) {
    double scale = 0;
    for (int i = 0; i < count; ++i) {
      for (int j = 0; j < count; ++j) {
        jacobian[i][j] = columns[j][i][c];
        if (std::isfinite(jacobian[i][j])) continue;
        refuse(describe_formulas(typed.flux, {i}), " has no finite slope in ", typed.fields[j],
               " at ", state_text(model, tried, c), ", so no time step is small enough");
      }
      scale = std::max(scale, std::abs(jacobian[i][i]));
    }
    for (const std::vector<int>& block : irreducible_blocks(jacobian)) {
      for (const std::complex<double> value : eigenvalues(submatrix(jacobian, block))) {
        speeds = {std::min(speeds.min, value.real()), std::max(speeds.max, value.real())};
        if (std::abs(value.imag()) <= 1e-4 * std::max(scale, std::abs(value))) continue;
        refuse("the flux is not hyperbolic at ", state_text(model, tried, c),
               ": dF/dU has the complex eigenvalues ", complex_pair_text(value), "; see ",
               describe_formulas(typed.flux, block));
      }
    }
  }
  return speeds;
}

/// A wall mirrors the solution, which then must solve the same equations: F(S U) = -S F(U). Data at
/// rest would hide a fault, so the states are disturbed.
void check_mirror(const TypedSystem& typed, const TypedModel& model, const RowBuffer& data) {
  if (typed.mirror_signs.empty()) {
    refuse("a wall needs -odd FIELDS, the fields whose sign it reverses, such as a momentum; the ",
           "fields are ", printable(join(typed.fields, ", ")));
  }
  constexpr Index kStates = 64;
  const RowBuffer states(data.row_count(), kStates);
  const RowBuffer mirrored(data.row_count(), kStates);
  for (Index k = 0; k < data.row_count(); ++k) {
    for (Index c = 0; c < kStates; ++c) {
      const double value = data[k][c * (data.cells() - 1) / (kStates - 1)];
      const double change = static_cast<double>(1 + (3 * k + c) % 7) / 100;
      states[k][c] = value == 0 ? change : value * (1 + change);
      mirrored[k][c] = model.mirror_signs[k] * states[k][c];
    }
  }
  const RowBuffer flux = values_of(model.equations().graph, model.equations().flux, states);
  const RowBuffer image = values_of(model.equations().graph, model.equations().flux, mirrored);
  for (int k = 0; k < flux.row_count(); ++k) {
    double size = 0;
    for (Index c = 0; c < kStates; ++c) {
      if (std::isfinite(flux[k][c])) size = std::max(size, std::abs(flux[k][c]));
    }
    for (Index c = 0; c < kStates; ++c) {
      const double expected = -model.mirror_signs[k] * flux[k][c];
      if (!std::isfinite(expected) || std::abs(image[k][c] - expected) <= 1e-10 * size) continue;
      refuse("-odd is not a symmetry of the flux, so a wall cannot reflect it: ",
             describe_formulas(typed.flux, {k}), " is ", flux[k][c], " at ",
             state_text(model, states, c), ", and ", image[k][c],
             " with the odd fields reversed, where it must be ", expected);
    }
  }
}

void check_relaxation(const TypedSystem& typed, const TypedModel& model, const RowBuffer& data) {
  Equations equations = model.equations();
  const std::string formulas = describe_relaxation(typed);
  const RowBuffer at_rest(data.row_count(), data.cells());
  copy_rows(data.rows(), at_rest.rows(), data.row_count(), data.cells());
  equilibrate(model, at_rest.rows(), data.cells());
  for (const int field : model.relaxed) {
    if (const auto cell = first_not_finite(at_rest[field], data.cells())) {
      refuse(model.has_equilibrium_formulas()
                 ? "the equilibrium has no finite value"
                 : "Newton's method finds no equilibrium, where R = 0,",
             " from ", state_text(model, data, *cell), "; see ", formulas,
             model.has_equilibrium_formulas() ? ""
                                              : "; a term that does not relax is a -source_FIELD");
    }
  }
  for (int k = 0; k < std::ssize(typed.fields); ++k) {
    if (!typed.equilibrium[k]) continue;
    const RowBuffer given =
        values_of(equations.graph, equations.mended({equations.equilibrium[k]}), at_rest);
    for (Index c = 0; c < data.cells(); ++c) {
      double size = 0;
      for (Index j = 0; j < data.row_count(); ++j)
        size = std::max({size, std::abs(at_rest[j][c]), std::abs(data[j][c])});
      if (std::abs(given[0][c] - at_rest[k][c]) <= 1e-8 * size + 1e-14) continue;
      refuse("R must vanish at the equilibrium A, but it does so at ",
             state_text(model, at_rest, c), ", where A of ", typed.fields[k], " is ", given[0][c],
             "; see ", formulas);
    }
  }
}

std::string shortened_list(std::vector<std::string> items) {
  constexpr std::size_t kMostItems = 8;
  if (items.size() > kMostItems) {
    const std::string last = concat(items.back(), " (", items.size(), " in all)");
    items.resize(items.front().size() > 10 ? 1 : 3);
    items.insert(items.end(), {"...", last});
  }
  return items.empty() ? "nothing" : join(items, ", ");
}

/// The user's own names say more than the sums that were found, where they are conserved too.
std::string describe_conserved(const Setup& setup) {
  const Model& model = *setup.model;
  Expressions graph;
  const Symbols symbols = function_symbols(model.fields, setup.eps(), graph);
  std::vector<std::string> named;
  for (const FormulaText& name : setup.problem.derived) {
    const Expressions::Id id = name.parse(symbols, graph);
    const std::vector<double> weights = affine_forms(graph, {id}, model.field_count())[id];
    bool is_conserved = !weights.empty() && !relaxes_single_fields(model);
    for (int j = 0; j < model.relaxed_count() && is_conserved; ++j) {
      double change = 0;
      double terms = 0;
      for (int k = 0; k < model.field_count(); ++k) {
        change += weights[k] * model.directions[k][j];
        terms += std::abs(weights[k] * model.directions[k][j]);
      }
      is_conserved = std::abs(change) <= 1e-12 * terms;
    }
    if (is_conserved) named.push_back(name.text);
  }
  return shortened_list(conserved_names(model)) +
         (named.empty() ? "" : "; and so " + shortened_list(named));
}

std::string describe_equilibrium(const TypedSystem& typed, const TypedModel& model) {
  std::vector<std::string> parts;
  bool is_given = true;
  const auto count = static_cast<int>(typed.fields.size());
  for (const int field : model.relaxed) {
    const auto& formula = field < count ? typed.equilibrium[field] : typed.flux[field - count];
    is_given = is_given && (formula || field >= count);
    parts.push_back(model.fields[field] + (formula          ? " to " + formula->label
                                           : field >= count ? " to 0"
                                                            : ""));
  }
  return shortened_list(parts) + (is_given ? ""
                                  : model.has_equilibrium_formulas()
                                      ? " to R = 0, solved exactly"
                                      : " to R = 0, by Newton's method");
}

std::string describe_speeds(const Model& model) {
  std::vector<double> speeds = model.speeds;
  std::ranges::sort(speeds);
  return shortened_list(names_of(speeds, [](double speed) { return to_text(speed); }));
}

}  // namespace

std::string diffusive_scaling(const TypedSystem& typed) {
  std::vector<double> state(typed.fields.size());
  for (std::size_t k = 0; k < state.size(); ++k) state[k] = 0.3 + 0.01 * static_cast<double>(k * k);
  const Equations small(typed, 1e-8);
  const Equations smaller(typed, 1e-16);
  for (int k = 0; k < std::ssize(state); ++k) {
    if (std::abs(value_at(smaller.graph, smaller.flux[k], state)) >
        100 * std::abs(value_at(small.graph, small.flux[k], state))) {
      return describe_formulas(typed.flux, {k}) +
             " grows without bound as eps falls. That is diffusive scaling, for which these "
             "schemes "
             "are not asymptotic preserving: the step shrinks with eps, and dx must resolve it";
    }
  }
  return "";
}

void examine(const TypedSystem& typed, Setup& setup, const DataSample& sample) {
  const auto& model = dynamic_cast<const TypedModel&>(*setup.model);
  const RowBuffer states = sample.with_inflow();
  check_flux_values(typed, model, states);
  std::string speeds = describe_speeds(model);
  if (typed.relaxes_fluxes || !model.has_linear_flux()) {
    // A scalar takes all values between those of its data.
    const Extrema range = model.conserved_count() == 1 && typed.fields.size() == 1
                              ? check_hyperbolic(typed, model, equilibria(model, sample))
                              : check_hyperbolic(typed, model, states);
    const auto text = [&](double speed) {
      return rounded_text(std::abs(speed) < 1e-12 * (range.max - range.min) ? 0 : speed, 4);
    };
    speeds = concat(typed.relaxes_fluxes ? "+-sqrt(a); those of the typed flux go " : "", "from ",
                    text(range.min), " to ", text(range.max), " in the data");
  }
  const auto [left, right] = setup.problem.boundaries;
  if (left == Boundary::wall || right == Boundary::wall) check_mirror(typed, model, sample.states);
  check_relaxation(typed, model, states);
  setup.findings = {{"conserves", describe_conserved(setup)},
                    {"relaxes", describe_equilibrium(typed, model)},
                    {"speeds", speeds}};
}

}  // namespace aprelax::system
