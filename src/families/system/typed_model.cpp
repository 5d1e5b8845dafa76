#include "families/system/typed_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "equations/completion.hpp"
#include "families/system/characteristics.hpp"
#include "families/system/conservation.hpp"
#include "families/system/wave_speeds.hpp"
#include "formula/analysis.hpp"
#include "formula/range_program.hpp"
#include "support/error.hpp"

namespace aprelax::system {

using Formulas = std::vector<Expressions::Id>;

enum class Part {
  equilibrium,
  source,
  equilibrium_slope,
  source_slope,
  couplings,
  linearised,
  // These are mended already.
  flux,
  speeds,
  positives
};

struct Compiled {
  Compiled(const TypedSystem& typed, double eps) : equations(typed, eps) {}

  Equations equations;
  ModelTraits traits;
  bool relaxes_fluxes = false;
  /// Of the relaxed fields. The equilibrium is empty where there is no formula for it.
  Formulas source;
  Formulas equilibrium;
  Formulas couplings;
  std::map<std::pair<Part, int>, FormulaProgram> programs;

  /// A program is built from `make` when it is first needed: most runs need few of the slopes.
  template <class Make>
  const FormulaProgram& program(Part part, int number, Make make) {
    auto found = programs.find({part, number});
    if (found == programs.end()) {
      const Formulas formulas = part < Part::flux ? equations.mended(make()) : make();
      found =
          programs.try_emplace({part, number}, equations.graph, equations.field_count(), formulas)
              .first;
    }
    return found->second;
  }
};

namespace {

std::vector<Direction> directions_of(Compiled& compiled) {
  const ModelTraits& traits = compiled.traits;
  std::vector<Direction> directions(traits.relaxed_count());
  for (int k = 0; k < traits.field_count(); ++k) {
    for (int j = 0; j < traits.relaxed_count(); ++j) {
      const double weight = traits.directions[k][j];
      if (weight != 0) directions[j][compiled.equations.graph.input(k)] = weight;
    }
  }
  return directions;
}

bool stay_constant(Expressions& graph, const Formulas& formulas,
                   const std::vector<Direction>& directions) {
  return std::ranges::all_of(directions, [&](const Direction& direction) {
    return !has_kink(graph, formulas, direction) &&
           std::ranges::all_of(differentiate(graph, formulas, direction),
                               [&](Expressions::Id slope) { return graph.equals(slope, 0); });
  });
}

void find_couplings(Compiled& compiled, const std::vector<Direction>& directions) {
  Expressions& graph = compiled.equations.graph;
  ModelTraits& traits = compiled.traits;
  std::vector<Formulas> slopes;
  slopes.reserve(directions.size());
  for (const Direction& direction : directions)
    slopes.push_back(differentiate(graph, compiled.source, direction));
  for (int i = 0; i < traits.relaxed_count(); ++i) {
    for (int j = 0; j < traits.relaxed_count(); ++j) {
      if (i != j && graph.equals(slopes[j][i], 0)) continue;
      traits.couplings.emplace_back(i, j);
      compiled.couplings.push_back(slopes[j][i]);
    }
  }
  traits.has_linear_source =
      std::ranges::none_of(
          directions, [&](const auto& each) { return has_kink(graph, compiled.source, each); }) &&
      stay_constant(graph, compiled.couplings, directions);
}

/// Whether each R is affine along its own direction, and constant along the others.
bool has_own_rates(const ModelTraits& traits) {
  return traits.has_linear_source && traits.couplings.size() == traits.relaxed.size();
}

/// Those rates, for other formulas than R. Empty if they have none.
Formulas own_rates(Expressions& graph, const Formulas& formulas,
                   const std::vector<Direction>& directions) {
  Formulas rates;
  for (const Direction& direction : directions) {
    Formulas slopes = differentiate(graph, formulas, direction);
    const std::size_t own = rates.size();
    rates.push_back(std::exchange(slopes[own], graph.constant(0)));
    if (slopes != Formulas(slopes.size(), graph.constant(0)) ||
        has_kink(graph, formulas, direction))
      return {};
  }
  return stay_constant(graph, rates, directions) ? rates : Formulas{};
}

/// The user's formulas serve if relaxation does not change them. Else one step of Newton's method
/// is exact where each R, or its numerator, has a rate of its own.
Formulas equilibrium_formulas(Compiled& compiled, const std::vector<Direction>& directions) {
  using Op = Operation;
  Expressions& graph = compiled.equations.graph;
  const ModelTraits& traits = compiled.traits;
  Formulas formulas;
  for (const int field : traits.relaxed) formulas.push_back(compiled.equations.equilibrium[field]);
  if (std::ranges::count(formulas, Expressions::kNone) == 0 &&
      stay_constant(graph, formulas, directions))
    return formulas;
  Formulas source = compiled.source;
  Formulas rates = compiled.couplings;
  if (!has_own_rates(traits)) {
    for (Expressions::Id& each : source) each = vanishing_part(graph, each);
    if (source == compiled.source) return {};
    rates = own_rates(graph, source, directions);
    if (rates.empty()) return {};
  }

  // Where only the relaxed fields move, a step from 0 cancels no digits.
  std::map<Expressions::Id, Expressions::Id> start;
  for (const int field : traits.relaxed) {
    const Expressions::Id value = graph.input(field);
    start[value] = relaxes_single_fields(traits) ? graph.constant(0) : value;
  }
  source = substitute(graph, source, start);
  for (std::size_t j = 0; j < formulas.size(); ++j) {
    const Expressions::Id value = graph.input(traits.relaxed[j]);
    const Expressions::Id rate = rates[j];
    const Expressions::Id step = graph.apply(Op::divide, source[j], rate);
    // From R = v - A this gives A itself, so that a step can see v - A in R.
    const auto [minuend, subtrahend, unused] = graph[step].arguments;
    if (graph.equals(rate, 1) && graph[step].operation == Op::subtract && minuend == start[value]) {
      formulas[j] = subtrahend;
      continue;
    }
    formulas[j] =
        graph.apply(Op::select, rate, graph.apply(Op::subtract, start[value], step), value);
  }
  return formulas;
}

void find_positives(Compiled& compiled, const TypedSystem& typed) {
  const Equations& equations = compiled.equations;
  const auto forms = affine_forms(equations.graph, equations.positives, equations.field_count());
  for (std::size_t k = 0; k < typed.positives.size(); ++k) {
    Positive positive{.name = typed.positives[k].text, .may_vanish = true};
    const auto form = forms.find(equations.positives[k]);
    if (form != forms.end() && form->second.back() == 0)
      positive.weights.assign(form->second.begin(), form->second.end() - 1);
    compiled.traits.positives.push_back(positive);
  }
  compiled.traits.positive_ranges = RangeProgram(equations.graph, equations.positives);
}

void find_transport(Compiled& compiled, const TypedSystem& typed) {
  const Equations& equations = compiled.equations;
  ModelTraits& traits = compiled.traits;
  const int count = equations.field_count();
  const auto forms = affine_forms(equations.graph, equations.flux, count);
  Matrix matrix;
  for (const Expressions::Id flux : equations.flux) {
    const auto form = forms.find(flux);
    if (form == forms.end()) continue;
    matrix.emplace_back(form->second.begin(), form->second.end() - 1);
    if (!std::ranges::all_of(form->second, [](double weight) { return std::isfinite(weight); })) {
      const auto field = std::ranges::find(equations.flux, flux) - equations.flux.begin();
      refuse(describe_formulas(typed.flux, {static_cast<int>(field)}), " is not finite");
    }
  }
  if (matrix.size() == equations.flux.size() &&
      std::ranges::count(matrix, std::vector<double>(count)) == std::ssize(matrix))
    refuse("nothing moves: give some field a -flux_FIELD that depends on the fields");

  if (std::ssize(matrix) == count) {
    return diagonalise(matrix, traits, [&](const std::vector<int>& fields) {
      return describe_formulas(typed.flux, fields);
    });
  }
  traits.to_fields.assign(count, std::vector<double>(count));
  for (int k = 0; k < count; ++k) traits.to_fields[k][k] = 1;
  traits.to_characteristic = traits.to_fields;
}

ModelTraits traits_for(const Compiled& compiled, double bound) {
  ModelTraits traits = compiled.traits;
  traits.has_fused_step = (compiled.relaxes_fluxes || traits.has_linear_flux()) &&
                          compiled.equilibrium.size() == traits.relaxed.size();
  traits.kernels_watch_positives = false;
  if (!compiled.relaxes_fluxes) {
    if (!traits.has_linear_flux()) traits.speed_bound = bound;
    return traits;
  }
  // The variables are (U +- V / sqrt(a)) / 2.
  const double speed = std::sqrt(bound);
  const int half = traits.field_count() / 2;
  traits.speeds.assign(half, speed);
  traits.speeds.resize(traits.field_count(), -speed);
  for (int u = 0, v = half; u < half; ++u, ++v) {
    traits.to_characteristic[u][u] = traits.to_characteristic[v][u] = 0.5;
    traits.to_characteristic[u][v] = 0.5 / speed;
    traits.to_characteristic[v][v] = -0.5 / speed;
    traits.to_fields[u][u] = traits.to_fields[u][v] = 1;
    traits.to_fields[v][u] = speed;
    traits.to_fields[v][v] = -speed;
  }
  return traits;
}

}  // namespace

std::string describe_formulas(const FieldFormulas& formulas, const std::vector<int>& fields) {
  constexpr std::size_t kMostShown = 4;
  std::vector<std::string> parts;
  for (int k = 0; k < std::ssize(formulas); ++k) {
    const auto& formula = formulas[k];
    if (!formula || !(fields.empty() || std::ranges::count(fields, k) > 0)) continue;
    const std::string option = formula->subject.substr(formula->subject.rfind('-'));
    parts.push_back(concat(option, " \"", formula->label, "\""));
  }
  if (parts.size() > kMostShown) {
    parts[kMostShown - 1] = concat("and ", parts.size() - kMostShown + 1, " more");
    parts.resize(kMostShown);
  }
  return join(parts, ", ");
}

std::string describe_relaxation(const TypedSystem& typed) {
  FieldFormulas formulas = typed.relaxation;
  formulas.insert(formulas.end(), typed.equilibrium.begin(), typed.equilibrium.end());
  return describe_formulas(formulas);
}

std::shared_ptr<Compiled> compile(const TypedSystem& typed, double eps) {
  auto compiled = std::make_shared<Compiled>(typed, eps);
  ModelTraits& traits = compiled->traits;
  traits.name = "system";
  traits.fields = typed.all_fields();
  traits.beta_bounds_spectrum = true;
  traits.mirror_signs = typed.mirror_signs;
  traits.mirror_signs.resize(typed.fields.size(), 1);
  for (std::size_t k = 0; traits.mirror_signs.size() < traits.fields.size(); ++k)
    traits.mirror_signs.push_back(-traits.mirror_signs[k]);
  compiled->relaxes_fluxes = typed.relaxes_fluxes;
  find_transport(*compiled, typed);
  find_positives(*compiled, typed);

  find_relaxed_fields(compiled->equations, traits);
  for (const int field : traits.relaxed)
    compiled->source.push_back(compiled->equations.relaxation[field]);
  const std::vector<Direction> directions = directions_of(*compiled);
  find_couplings(*compiled, directions);
  compiled->equilibrium = equilibrium_formulas(*compiled, directions);
  return compiled;
}

TypedModel::TypedModel(std::shared_ptr<Compiled> compiled, double bound)
    : Model(traits_for(*compiled, bound)), compiled_(std::move(compiled)), solver_(*this) {}

const Equations& TypedModel::equations() const { return compiled_->equations; }

bool TypedModel::has_equilibrium_formulas() const {
  return compiled_->equilibrium.size() == relaxed.size();
}

void TypedModel::equilibrium(Rows state, Rows out, Index cells) const {
  if (!has_equilibrium_formulas()) return solver_.find_equilibrium(state, out, cells);
  compiled_->program(Part::equilibrium, 0, [&] { return compiled_->equilibrium; })
      .run(state, out, cells);
}

void TypedModel::source(Rows state, Rows out, Index cells) const {
  compiled_->program(Part::source, 0, [&] { return compiled_->source; }).run(state, out, cells);
}

void TypedModel::equilibrium_slope(Rows state, int field, Rows out, Index cells) const {
  if (!has_equilibrium_formulas())
    return implicit_equilibrium_slope(*this, state, field, out, cells);
  Expressions& graph = compiled_->equations.graph;
  const auto make = [&] {
    return differentiate(graph, compiled_->equilibrium, {{graph.input(field), 1}});
  };
  compiled_->program(Part::equilibrium_slope, field, make).run(state, out, cells);
}

void TypedModel::source_slope(Rows state, int field, Rows out, Index cells) const {
  Expressions& graph = compiled_->equations.graph;
  const auto make = [&] {
    return differentiate(graph, compiled_->source, {{graph.input(field), 1}});
  };
  compiled_->program(Part::source_slope, field, make).run(state, out, cells);
}

void TypedModel::coupling_slopes(Rows state, Rows out, Index cells) const {
  compiled_->program(Part::couplings, 0, [&] { return compiled_->couplings; })
      .run(state, out, cells);
}

void TypedModel::linearise_source(Rows state, Rows values, Rows slopes, Index cells) const {
  const auto make = [&] {
    Formulas formulas = compiled_->source;
    formulas.insert(formulas.end(), compiled_->couplings.begin(), compiled_->couplings.end());
    return formulas;
  };
  compiled_->program(Part::linearised, 0, make).run(state, values, relaxed_count(), slopes, cells);
}

const FusedFormulas& TypedModel::fused() const {
  if (fused_) return *fused_;
  Equations& own = compiled_->equations;
  return fused_.emplace(*this, own.graph,
                        FusedFormulas::Relaxation{
                            own.mended(compiled_->equilibrium), own.mended(compiled_->source),
                            has_own_rates(*this) ? own.mended(compiled_->couplings) : Formulas{}});
}

bool TypedModel::fused_step(Rows f, Index cells, double mesh_ratio,
                            RelaxationWeights weights) const {
  fused().step(f, cells, mesh_ratio, weights);
  return true;
}

std::optional<bool> TypedModel::linear_change(Rows f, Rows change, Index cells,
                                              double per_stiffness) const {
  if (!fused().linear_change(f, change, cells, per_stiffness)) return {};
  return true;
}

void TypedModel::flux(Rows state, Rows out, Index cells, bool with_speeds) const {
  if (has_linear_flux()) return Model::flux(state, out, cells, with_speeds);
  const auto make = [&] {
    Formulas formulas = compiled_->equations.flux;
    if (!with_speeds) return formulas;
    const std::array bounds = wave_speed_bounds(compiled_->equations.graph, formulas);
    formulas.insert(formulas.end(), bounds.begin(), bounds.end());
    return formulas;
  };
  compiled_->program(Part::flux, with_speeds ? 1 : 0, make).run(state, out, cells);
}

void TypedModel::wave_speeds(Rows state, Rows out, Index cells) const {
  const auto make = [&] {
    const std::array bounds = wave_speed_bounds(compiled_->equations.graph, equations().flux);
    return Formulas(bounds.begin(), bounds.end());
  };
  compiled_->program(Part::speeds, 0, make).run(state, out, cells);
}

void TypedModel::positive_values(Rows state, Rows out, Index cells) const {
  compiled_->program(Part::positives, 0, [&] { return equations().positives; })
      .run(state, out, cells);
}

}  // namespace aprelax::system
