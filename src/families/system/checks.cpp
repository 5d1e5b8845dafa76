#include "families/system/checks.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "formula/traced.hpp"
#include "setup/linearisation.hpp"
#include "support/dense.hpp"

namespace aprelax::system {
namespace {

RowBuffer flux_values(const Model& model, States states) {
  const ParsedSystem& parsed = TypedModel::system_of(model).parsed;
  RowBuffer values(std::ssize(parsed.flux), states.count);
  FieldProgram(*parsed.graph, parsed.field_count(), parsed.flux)(states, values.rows());
  return values;
}

std::optional<Index> first_not_finite(const double* row, Index cells) {
  const Index cell =
      std::find_if(row, row + cells, [](double value) { return !std::isfinite(value); }) - row;
  return cell < cells ? std::optional(cell) : std::nullopt;
}

void check_flux_values(const TypedSystem& typed, const Model& model, const DataSample& sample) {
  const States states = sample.all();
  const RowBuffer flux = flux_values(model, states);
  for (int k = 0; k < flux.row_count(); ++k) {
    if (const auto cell = first_not_finite(flux[k], flux.cells())) {
      refuse(describe_formulas(typed.flux, {k}), " is ", flux[k][*cell], " at ",
             model.describe(states.cell(*cell)),
             *cell < sample.data().count ? ", in the data"
                                         : ", in the inflow, which takes the fields that it does "
                                           "not give from the data; give those too");
    }
  }
}

/// Returns the range of the eigenvalues of dF/dU.
Extrema check_hyperbolic(const TypedSystem& typed, const Model& model, States states) {
  constexpr Index kTries = 512;
  // Rounding splits a repeated eigenvalue by a root of the precision, which is below this share.
  constexpr double kComplexShare = 1e-4;
  const NonlinearFlux& flux = TypedModel::system_of(model).typed_flux();
  const RowBuffer bounds(2, states.count);
  flux.speeds(states, bounds.rows());
  std::vector<Index> cells = cells_to_try(model, states, kTries);
  cells.insert(cells.begin(), {first_not_finite(bounds[1], states.count).value_or(0),
                               std::min_element(bounds[0], bounds[0] + states.count) - bounds[0],
                               std::max_element(bounds[1], bounds[1] + states.count) - bounds[1]});
  Extrema speeds;
  for (const Index cell : cells) {
    const Matrix jacobian = flux.jacobian(states.cell(cell));
    double scale = 0;
    for (int i = 0; i < std::ssize(jacobian); ++i) {
      if (const auto j = first_not_finite(jacobian[i].data(), std::ssize(jacobian))) {
        refuse(typed.describe_transport(flux.products, {i}), " has no finite slope in ",
               typed.fields[*j], " at ", model.describe(states.cell(cell)),
               ", so no time step is small enough");
      }
      scale = std::max(scale, std::abs(jacobian[i][i]));
    }
    for (const std::vector<int>& block : irreducible_blocks(jacobian)) {
      const auto values = eigenvalues(submatrix(jacobian, block));
      for (const std::complex<double> value : values) scale = std::max(scale, std::abs(value));
      for (const std::complex<double> value : values) {
        speeds = {std::min(speeds.min, value.real()), std::max(speeds.max, value.real())};
        if (std::abs(value.imag()) <= kComplexShare * scale) continue;
        const bool is_plain = flux.products.empty();
        refuse(is_plain ? "the flux" : "the system", " is not hyperbolic at ",
               model.describe(states.cell(cell)), ": dF/dU",
               is_plain ? "" : ", with the terms in dx,", " has the complex eigenvalues ",
               complex_pair_text(value), "; see ", typed.describe_transport(flux.products, block));
      }
    }
  }
  return speeds;
}

/// A mirror turns each wave round, so J(S U) = -S J(U) S.
void check_mirrored_products(const TypedSystem& typed, const Model& model, States state,
                             States mirrored) {
  constexpr double kRounding = 1e-8;
  const Matrix jacobian = model.transport->jacobian(state);
  const Matrix image = model.transport->jacobian(mirrored);
  for (const int i : model.transport->product_fields) {
    for (int j = 0; j < model.field_count(); ++j) {
      const double expected = -model.mirror_signs[i] * model.mirror_signs[j] * jacobian[i][j];
      if (!(std::abs(image[i][j] - expected) > kRounding * std::abs(expected))) continue;
      refuse("-odd is not a symmetry of the equation of ", typed.fields[i],
             ", so a wall cannot reflect it; see ",
             typed.describe_transport(TypedModel::system_of(model).parsed.products, {i}));
    }
  }
}

/// A wall mirrors the solution, which then must solve the same equations: F(S U) = -S F(U). Data at
/// rest would hide a fault, so the states are disturbed by 1% to 7%.
void check_mirror(const TypedSystem& typed, const Model& model, States data) {
  constexpr Index kStates = 64;
  constexpr double kRounding = 1e-10;
  if (typed.mirror_signs.empty()) {
    refuse("a wall needs -odd FIELDS, the fields whose sign it reverses, such as a momentum; the ",
           "fields are ", printable(join(typed.fields, ", ")));
  }
  std::vector<double> sizes(model.field_count());
  for (Index k = 0; k < model.field_count(); ++k) {
    Extrema range;
    range.include(data[k], data.count);
    sizes[k] = range.magnitude();
  }
  const ParsedSystem& parsed = TypedModel::system_of(model).parsed;
  sizes = natural_scales(*parsed.graph, parsed.plain_flux, sizes);
  const StateBuffer states(model.field_count(), kStates);
  const StateBuffer mirrored(model.field_count(), kStates);
  for (Index c = 0; c < kStates; ++c) {
    const States from = data.cell(c * (data.count - 1) / (kStates - 1));
    states.x()[c] = mirrored.x()[c] = *from.x;
    for (Index k = 0; k < model.field_count(); ++k) {
      const double change = static_cast<double>(1 + (3 * k + c) % 7) / 100;
      states[k][c] = *from[k] == 0 ? change * sizes[k] : *from[k] * (1 + change);
      mirrored[k][c] = model.mirror_signs[k] * states[k][c];
    }
  }
  if (model.has_products()) check_mirrored_products(typed, model, states.cell(1), mirrored.cell(1));
  const RowBuffer flux = flux_values(model, states);
  const RowBuffer image = flux_values(model, mirrored);
  for (int k = 0; k < flux.row_count(); ++k) {
    double size = 0;
    for (Index c = 0; c < kStates; ++c) {
      if (std::isfinite(flux[k][c])) size = std::max(size, std::abs(flux[k][c]));
    }
    for (Index c = 0; c < kStates; ++c) {
      const double expected = -model.mirror_signs[k] * flux[k][c];
      if (!std::isfinite(expected) || std::abs(image[k][c] - expected) <= kRounding * size)
        continue;
      refuse("-odd is not a symmetry of the flux, so a wall cannot reflect it: ",
             describe_formulas(typed.flux, {k}), " is ", flux[k][c], " at ",
             model.describe(states.cell(c)), ", and ", image[k][c],
             " with the odd fields reversed, where it must be ", expected);
    }
  }
}

void check_relaxation(const TypedSystem& typed, const Model& model, const DataSample& sample) {
  // A typed A must meet the zero of R to this share of its terms.
  constexpr double kRelativeGap = 1e-8;
  const AnalysedSystem& system = TypedModel::system_of(model);
  const RelaxationFormulas& formulas = system.formulas.relaxation;
  const States data = sample.all();
  const States at_rest = sample.relaxed(model);
  for (const int field : formulas.relaxed) {
    if (const auto cell = first_not_finite(at_rest[field], data.count)) {
      refuse("the equilibrium has no finite value from ", model.describe(data.cell(*cell)),
             "; see ", typed.describe_relaxation());
    }
  }
  const RowBuffer rows(2, data.count);
  for (int k = 0; k < std::ssize(typed.fields) && sample.restless().empty(); ++k) {
    if (!typed.equilibrium[k]) continue;
    // The formula is rounded at the size of what each field adds to it.
    const Expressions::Id given = system.parsed.equilibrium[k];
    Traced size = abs(Traced(*formulas.graph, given));
    for (int j = 0; j < model.field_count(); ++j) {
      const Expressions::Id field = formulas.graph->input(j);
      size = size +
             abs(Traced(*formulas.graph, differentiate(*formulas.graph, {given}, {{field, 1}})[0]) *
                 Traced(*formulas.graph, field));
    }
    formulas.program({given, if_less(size, HUGE_VAL, size, 0).id_in(*formulas.graph)})(at_rest,
                                                                                       rows.rows());
    for (Index c = 0; c < data.count; ++c) {
      const double gap = std::abs(rows[0][c] - at_rest[k][c]);
      if (gap == 0 || gap <= kRelativeGap * (rows[1][c] + std::abs(data[k][c]))) continue;
      refuse("R must vanish at the equilibrium A, but it does so at ",
             model.describe(at_rest.cell(c)), ", where A of ", typed.fields[k], " is ", rows[0][c],
             "; see ", typed.describe_relaxation());
    }
  }
}

}  // namespace

std::string diffusive_scaling(const TypedSystem& typed) {
  // These two eps are small in any units. Between them, a flux that grows like eps^(-1/4) or faster
  // grows by this factor.
  const ParsedSystem small(typed, 1e-40);
  const ParsedSystem smaller(typed, 1e-50);
  constexpr double kLeastGrowth = 100;
  // Any state serves in which the terms do not cancel.
  std::vector<double> state =
      natural_scales(*small.graph, small.plain_flux, std::vector<double>(typed.fields.size()));
  for (std::size_t k = 0; k < state.size(); ++k)
    state[k] *= 0.3 + 0.01 * static_cast<double>(k * k);
  for (int k = 0; k < std::ssize(state); ++k) {
    if (std::abs(value_at(*smaller.graph, smaller.flux[k], state)) >
        kLeastGrowth * std::abs(value_at(*small.graph, small.flux[k], state))) {
      return describe_formulas(typed.flux, {k}) +
             " grows without bound as eps falls. That is diffusive scaling, for which these "
             "schemes are not asymptotic preserving: the step shrinks with eps, and dx must "
             "resolve it";
    }
  }
  return "";
}

std::optional<Extrema> check_system(const TypedSystem& typed, const Setup& setup,
                                    const DataSample& sample) {
  const Model& model = *setup.model;
  check_flux_values(typed, model, sample);
  std::optional<Extrema> speeds;
  if (typed.relaxes_fluxes || !model.has_linear_flux()) {
    // A scalar takes all values between those of its data.
    speeds = model.conserved_count() == 1 && typed.fields.size() == 1
                 ? check_hyperbolic(typed, model, sample.equilibria(model))
                 : check_hyperbolic(typed, model, sample.all());
  }
  if (setup.problem.boundaries.has_wall()) check_mirror(typed, model, sample.data());
  check_relaxation(typed, model, sample);
  return speeds;
}

}  // namespace aprelax::system
