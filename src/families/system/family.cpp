#include "families/family.hpp"

#include <algorithm>
#include <numeric>

#include "families/jinxin/family.hpp"
#include "families/system/checks.hpp"
#include "problem/forcing_formulas.hpp"

namespace aprelax::system {
namespace {

constexpr std::size_t kMostFields = 64;
constexpr std::size_t kMostNamedFields = 8;

constexpr Section kSection = family_section("A system of your own", "system");
const OptionTraits kPart{.role = Role::equations, .replaced_by = {"-fields"}};
const Option kFields(kSection, "-fields a,b,..",
                     "the names of U in U_t + F(U,x)_x = S - R(U,x)/eps", Names{},
                     {.role = Role::equations, .restates = true});
const Option kFlux(kSection, "-flux_FIELD \"F\"", "[0]", Formula{}, kPart);
const Option kEquilibrium(kSection, "-equilibrium_FIELD \"A\"", "what this field relaxes to",
                          Formula{}, kPart);
const Option kRelaxation(kSection, "-relaxation_FIELD \"R\"", "[FIELD - A, or 0]", Formula{},
                         kPart);
const Option kPositive(kSection, "-positive a,b,..",
                       "fields or defined names that must not fall below zero", Names{}, kPart);
const Option kOdd(kSection, "-odd a,b,..", "the fields that a wall negates", Names{}, kPart);
const Option kRelaxFluxes(kSection, "-relax_fluxes",
                          "solve its Jin-Xin relaxation; each FIELD gains FIELD_flux", Flag{},
                          kPart);

void measure_speed(const Model& model, States fields, bool /*with_source*/, Rows out) {
  TypedModel::system_of(model).typed_flux().speeds(fields, out);
  keep_faster(out, fields.count);
}

void read_fields(Options& options, TypedSystem& typed) {
  const auto fields = options.find(kFields);
  if (!fields)
    refuse("a system of your own needs -fields, the names of its unknowns, as -fields h,q");
  if (fields->size() > kMostFields)
    options.reject(kFields.name, ": ", fields->size(), " are more than the limit of ", kMostFields);
  typed.fields = *fields;
  typed.relaxes_fluxes = options.get(kRelaxFluxes);
  const std::vector<std::string> all = typed.all_fields();
  // These have a meaning in formulas, in output files, or after -initial_.
  const std::vector<std::string> taken{"x", "t", "eps", "time", "equilibrium", "derived"};
  for (const std::string& name : all) {
    if (!is_free_name(name) || std::ranges::count(taken, name) > 0 ||
        find_option(kInitialField.stem() + lower_case(name)) != &kInitialField)
      options.reject(kFields.name, ": ", in_quotes(name), " cannot be the name of a field");
    if (std::ranges::count(all, name) > 1)
      options.reject(kFields.name, ": -relax_fluxes needs the name ", name, " for itself");
  }
  options.declare_names(all);
  options.reserve_names(all, "the name of a field");
}

/// Returns the places among `known` of the names that the option lists.
std::vector<std::size_t> read_choices(Options& options, const Option<Names>& option,
                                      const std::vector<std::string>& known) {
  std::vector<std::size_t> places;
  for (const std::string& name : options.get(option)) {
    auto found = std::ranges::find(known, name);
    if (found == known.end()) found = std::ranges::find(known, lower_case(name), lower_case);
    if (found == known.end()) {
      options.reject(option.name, ": ", in_quotes(name), " is not one of ",
                     printable(join(known, ", ")), suggestion(name, known));
    }
    places.push_back(found - known.begin());
  }
  return places;
}

TypedSystem read_system(Options& options) {
  TypedSystem typed;
  read_fields(options, typed);
  typed.flux = options.field_formulas(kFlux, typed.fields, "the system");
  typed.equilibrium = options.field_formulas(kEquilibrium, typed.fields, "the system");
  typed.relaxation = options.field_formulas(kRelaxation, typed.fields, "the system");

  if (!typed.relaxes_fluxes)
    typed.sources = options.field_formulas(kSourceField, typed.fields, "system");
  const std::vector<FormulaText>& definitions = typed.definitions = options.definitions();
  std::vector<FormulaText> quantities;
  quantities.reserve(typed.fields.size() + definitions.size());
  for (const std::string& field : typed.fields) quantities.push_back({field});
  quantities.insert(quantities.end(), definitions.begin(), definitions.end());
  for (const std::size_t k :
       read_choices(options, kPositive, names_of(quantities, &FormulaText::text)))
    typed.positives.push_back(quantities[k]);
  for (const std::size_t k : read_choices(options, kOdd, typed.fields)) {
    typed.mirror_signs.resize(typed.fields.size(), 1);
    typed.mirror_signs[k] = -1;
  }
  return typed;
}

/// Analyses the system once, or once for each eps if its formulas have eps in them.
class Builder {
 public:
  Builder(TypedSystem system, bool uses_eps)
      : typed(std::move(system)),
        warning(uses_eps ? diffusive_scaling(typed) : ""),
        uses_eps_(uses_eps) {}

  const TypedSystem typed;
  const std::string warning;

  ModelPtr build(double bound, double eps) {
    if (eps == 0 && !warning.empty()) refuse(warning, "; it cannot run at eps = 0");
    if (eps == 0 && uses_eps_ && !first_) build(bound, kSmallEps);
    std::shared_ptr<const TypedModel>& model = models_[uses_eps_ ? eps : 0];
    if (!model)
      model = std::make_shared<TypedModel>(std::make_shared<AnalysedSystem>(typed, eps), 1);
    if (!first_) first_ = model;
    if (model->relaxation->relaxed != first_->relaxation->relaxed) {
      refuse("which fields relax changes at eps = ", eps,
             "; make a term of R that has the factor eps a -source_FIELD");
    }
    return typed.relaxes_fluxes ? std::make_shared<TypedModel>(model->system, bound) : model;
  }

 private:
  bool uses_eps_;
  std::map<double, std::shared_ptr<const TypedModel>> models_;
  ModelPtr first_;
};

ModelRecipe read_model(Options& options) {
  TypedSystem system = read_system(options);
  const auto builder = std::make_shared<Builder>(std::move(system), options.mentions("eps"));
  const TypedSystem& typed = builder->typed;
  ModelRecipe recipe{
      .build = [builder](double bound, double eps) { return builder->build(bound, eps); },
      .label = concat(typed.relaxes_fluxes ? "Jin-Xin relaxation of the " : "", "system of ",
                      typed.fields.size() > kMostNamedFields ? counted(typed.fields.size(), "field")
                                                             : join(typed.fields, ", ")),
      .is_users_own = true,
      .mismatch_advice = "; see " + typed.describe_relaxation(),
      .is_typed = true,
      .takes_products = !typed.relaxes_fluxes,
      .examine =
          [builder](Setup& setup, const DataSample& sample) {
            const std::optional<Extrema> speeds = check_system(builder->typed, setup, sample);
            setup.derived.findings = findings(builder->typed, setup, speeds);
            if (!builder->warning.empty()) setup.derived.warnings.push_back(builder->warning);
          }};
  const ModelPtr model = recipe.build(1, options.get(kEps));
  if (model->has_relaxation()) recipe.short_state = model->relaxation->unrelaxed();
  if (typed.relaxes_fluxes) {
    recipe.short_state.resize(typed.fields.size());
    std::iota(recipe.short_state.begin(), recipe.short_state.end(), 0);
    recipe.speed_bound = jinxin::speed_constant(measure_speed, {kWaveSpeedText, kWaveSpeedText});
  } else if (!model->has_linear_flux()) {
    recipe.speed_bound = max_speed();
    return recipe;
  }
  options.pass_over_if_given(*max_speed().option,
                             ": the speeds are constant; -cfl or -ts_dt shortens the step");
  return recipe;
}

}  // namespace

Family family() {
  return {"system",
          read_model,
          {},
          R"text(Your own system, here shallow water:
  aprelax -fields h,q -flux_h q -flux_q "q^2/h + h^2/2" -riemann_left 1,0 -riemann_right 0.5,0 -bc outflow
)text"};
}

}  // namespace aprelax::system
