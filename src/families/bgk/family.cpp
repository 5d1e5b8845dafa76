#include "families/family.hpp"

#include "families/bgk/data.hpp"
#include "problem/forcing_formulas.hpp"
#include "setup/pilot.hpp"

namespace aprelax::bgk {
namespace {

constexpr Section kSection =
    family_section("The BGK equation, f_t + v f_x = nu (M - f)/eps", "bgk");
const Option kVelocities(kSection, "-bgk_velocities N", "how many there are in (-V, V)",
                         Count{8, kMostVelocities}, {.role = Role::equations, .fallback = "64"});
const Option kVmax(kSection, "-bgk_vmax V", "[from the data and a pilot run]",
                   Number{Allowed::positive}, {.role = Role::setting});
const Option kGridKind(kSection, "-bgk_grid KIND", "uniform, or half_range for diffuse walls",
                       Choice{[] {
                         return std::vector<std::string>{"uniform", "half_range"};
                       }},
                       {.role = Role::equations, .fallback = "uniform"});
const Option kDimensions(kSection, "-bgk_dimensions D", "of the velocity, 1 or 3: gamma = 3 or 5/3",
                         Count{1, 3}, {.role = Role::equations, .fallback = "1"});
const Option kFrequency(kSection, "-bgk_frequency \"nu(rho,T)\"", "of collisions", Formula{},
                        {.role = Role::equations, .fallback = "1"});
const Option kPrandtl(kSection, "-bgk_prandtl PR", "Shakhov's model; a monatomic gas has 2/3",
                      Number{Allowed::positive}, {.role = Role::equations, .fallback = "1"});
const Option kForce(kSection, "-bgk_force_tangential G", "an acceleration along the walls [0]",
                    Number{Allowed::finite}, {.role = Role::equations});

struct WallOptions {
  explicit WallOptions(const std::string& side)
      : temperature(kSection, concat("-bgk_wall_", side, " \"T(t)\""),
                    "a diffuse wall at this temperature", {}, traits(side)),
        velocity(kSection, concat("-bgk_wall_velocity_", side, " \"W(t)\""),
                 "that wall slides along itself [0]", {}, traits(side)),
        accommodation(kSection, concat("-bgk_accommodation_", side, " A"),
                      "this share of it is diffuse, and the rest specular", {Allowed::not_negative},
                      traits(side, "1")) {}

  static OptionTraits traits(const std::string& side, const char* fallback = "") {
    return {.role = Role::setting, .fallback = fallback, .replaced_by = {"-bc", "-bc_" + side}};
  }

  Option<Formula> temperature;
  Option<Formula> velocity;
  Option<Number> accommodation;
};
const std::array kWalls{WallOptions("left"), WallOptions("right")};

Gas read_gas(Options& options) {
  const Index dimensions = options.get(kDimensions);
  if (dimensions == 2) options.reject(kDimensions.name, " must be 1 or 3, not 2");
  options.reserve_names({"u", "T", "p", "heat_flux", "v"}, "a quantity of the gas");
  for (const std::string& name :
       {kForce.name, kWalls[0].velocity.name, kWalls[1].velocity.name,
        options.member(kInitialField, "w"), options.member(*kInflowOptions[0], "w"),
        options.member(*kInflowOptions[1], "w")}) {
    if (!options.has(name)) continue;
    if (dimensions != 3) options.reject(name, " needs -bgk_dimensions 3");
    options.reserve_names({"w", "shear_stress"}, "a quantity of the gas");
    // The force is then stored, which tells a job that goes on from this one that the gas slides.
    options.add_defaults({{kForce.name, "0", ""}}, Standing::preset);
  }
  return {static_cast<int>(dimensions), options.find(kForce).has_value()};
}

std::string gamma_text(const Gas& gas) { return gas.dimensions == 1 ? "gamma = 3" : "gamma = 5/3"; }

std::optional<Wall> read_wall(Options& options, const WallOptions& of) {
  const auto temperature = options.number_or_formula(of.temperature);
  if (!temperature) {
    for (const std::string& name : {of.velocity.name, of.accommodation.name}) {
      if (options.has(name))
        options.reject(name, " needs a diffuse wall there: give ", of.temperature.name, " T");
    }
    return {};
  }
  Wall wall{.temperature = *temperature, .accommodation = options.get(of.accommodation)};
  wall.velocity = options.number_or_formula(of.velocity).value_or(wall.velocity);
  if (wall.accommodation > 1)
    options.reject(of.accommodation.name, " must be from 0 to 1, not ", wall.accommodation);
  return wall;
}

Settings read_settings(Options& options) {
  Settings settings{
      {read_gas(options), options.get(kVelocities), options.get(kGridKind) != "uniform"},
      {options.formula(kFrequency, kFrequency.name).value_or(FormulaText{}), options.get(kPrandtl),
       options.get(kForce)},
      {read_wall(options, kWalls[0]), read_wall(options, kWalls[1])}};
  GridKind& grid = settings.grid;
  const bool is_shakhov = settings.collisions.prandtl != 1;
  if (is_shakhov && !grid.has_transverse())
    options.reject(kPrandtl.name, " needs -bgk_dimensions 3");
  if (grid.is_half_range && grid.count % 2 != 0)
    options.reject(kVelocities.name, " must be even for -bgk_grid half_range, not ", grid.count);
  grid.parts = !grid.has_transverse() ? 1 : !grid.slides ? 2 : is_shakhov ? kMostParts : 3;
  return settings;
}

/// Holds what the kinetic model and its limit have in common.
ModelRecipe gas_recipe(const Gas& gas) {
  ModelRecipe recipe;
  recipe.given = maxwellian_parameters(gas);
  recipe.wall_options = {&kWalls[0].temperature, &kWalls[1].temperature};
  if (gas.slides) recipe.short_state = {kRho, kMomentum, kEnergy};
  return recipe;
}

ModelRecipe read_model(Options& options) {
  const Settings settings = read_settings(options);
  const auto& [frequency, prandtl, force] = settings.collisions;
  options.pass_over_if_given(*max_speed().option, ": -bgk_vmax sets the step");
  ModelRecipe recipe = gas_recipe(settings.grid);
  recipe.build = [=](double vmax, double) {
    return std::make_shared<KineticModel>(settings, vmax);
  };
  recipe.label =
      concat("bgk, ", settings.grid.count, settings.grid.is_half_range ? " half-range" : "",
             " velocities, ", gamma_text(settings.grid), ", nu = ", frequency.label,
             prandtl != 1 ? concat(", Pr = ", prandtl) : "");
  recipe.speed_bound = SpeedBound{.option = &kVmax, .symbol = "vmax", .speed_symbol = "vmax"};
  // A subsonic inflow takes two of rho, u and T.
  recipe.inflow_conditions = 2;
  return recipe;
}

ModelRecipe read_limit(Options& options) {
  const Gas gas = read_gas(options);
  if (options.get(kForce) != 0)
    options.reject(kForce.name, ": with -scheme limit, give -source_mw rho*G -source_E mw*G");
  for (const Declaration* option : std::array<const Declaration*, 9>{
           &kVelocities, &kVmax, &kGridKind, &kFrequency, &kPrandtl, &kWalls[0].velocity,
           &kWalls[1].velocity, &kWalls[0].accommodation, &kWalls[1].accommodation})
    options.pass_over_if_given(*option, " with -scheme limit");
  for (const WallOptions& wall : kWalls) {
    if (options.number_or_formula(wall.temperature)) {
      options.warnings.push_back(wall.temperature.name +
                                 ": with -scheme limit, no heat passes a wall");
    }
  }
  ModelRecipe recipe = gas_recipe(gas);
  recipe.build = [=](double, double) { return std::make_shared<Model>(euler_model(gas)); };
  recipe.label = "bgk in its limit, Euler's equations with " + gamma_text(gas);
  recipe.speed_bound = max_speed();
  return recipe;
}

/// Another option may have overridden that of a diffuse wall.
void withdraw_absent_walls(Options& options) {
  for (const auto& [temperature, velocity, accommodation] : kWalls) {
    if (options.has(temperature.name)) continue;
    for (const Declaration* option : std::array<const Declaration*, 2>{&velocity, &accommodation}) {
      if (options.has(option->name))
        options.pass_over(option->name, " without " + temperature.name);
      options.stored.erase(option->name);
    }
  }
}

bool read_data(Options& options, const ModelPtr& model, const Communicator& comm,
               Problem& problem) {
  const DistributionData data = read_gas_data(options, model, read_gas(options), comm, problem);
  if (model->outputs.velocities.empty()) return true;
  for (const auto& source : problem.forcing.sources) {
    if (source) {
      refuse(source->subject,
             ": a source of a moment does not say what it does to f, so it needs -scheme limit");
    }
  }
  withdraw_absent_walls(options);
  const Settings settings = read_settings(options);
  if (settings.collisions.force != 0 && problem.scheme.stiffness == Stiffness::resolved)
    options.reject(kForce.name, " needs -scheme ap1, ap2 or ap3");
  problem.model.search = std::bind_front(search_grid, settings, data);
  problem.model.install = std::bind_front(install_grid, settings, data);
  problem.model.review = std::bind_front(check_fluxes, settings);
  return true;
}

}  // namespace

Family family() {
  return {.name = "bgk",
          .read_model = read_model,
          .read_data = read_data,
          .read_limit = read_limit,
          .own_names = {"E", "T"}};
}

}  // namespace aprelax::bgk
