#include "families/family.hpp"

#include "families/bgk/data.hpp"
#include "setup/pilot.hpp"

namespace aprelax::bgk {
namespace {

constexpr Section kSection =
    family_section("The BGK equation, f_t + v f_x = nu (M - f)/eps", "bgk");
const Option kVelocities(kSection, "-bgk_velocities N", "the midpoints of N equal parts of (-V, V)",
                         Count{8, kMostVelocities}, {.role = Role::equations, .fallback = "64"});
const Option kVmax(kSection, "-bgk_vmax V", "[from the data and a pilot run]",
                   Number{Allowed::positive}, {.role = Role::setting});
const Option kDimensions(kSection, "-bgk_dimensions D", "of the velocity, 1 or 3: gamma = 3 or 5/3",
                         Count{1, 3}, {.role = Role::equations, .fallback = "1"});
const Option kFrequency(kSection, "-bgk_frequency \"nu(rho,T)\"", "of collisions", Formula{},
                        {.role = Role::equations, .fallback = "1"});
const Option kLeftWall(kSection, "-bgk_wall_left T", "a diffuse wall at this temperature",
                       Number{Allowed::positive},
                       {.role = Role::setting, .replaced_by = {"-bc", "-bc_left"}});
const Option kRightWall(kSection, "-bgk_wall_right T", "the same at the right end",
                        Number{Allowed::positive},
                        {.role = Role::setting, .replaced_by = {"-bc", "-bc_right"}});

int read_dimensions(Options& options) {
  const Index dimensions = options.get(kDimensions);
  if (dimensions == 2) options.reject(kDimensions.name, " must be 1 or 3, not 2");
  options.reserve_names({"u", "T", "p", "heat_flux", "v"}, "a quantity of the gas");
  return static_cast<int>(dimensions);
}

std::string gamma_text(int dimensions) { return dimensions == 1 ? "gamma = 3" : "gamma = 5/3"; }

Settings read_settings(Options& options) {
  return {.velocities = options.get(kVelocities),
          .dimensions = read_dimensions(options),
          .frequency = options.formula(kFrequency, kFrequency.name).value_or(FormulaText{}),
          .wall_temperatures = {options.find(kLeftWall), options.find(kRightWall)}};
}

ModelRecipe read_model(Options& options) {
  const Settings settings = read_settings(options);
  options.pass_over_if_given(*max_speed().option, ": -bgk_vmax sets the step");
  return {.build = [settings](double vmax,
                              double) { return std::make_shared<KineticModel>(settings, vmax); },
          .label = concat("bgk, ", settings.velocities, " velocities, ",
                          gamma_text(settings.dimensions), ", nu = ", settings.frequency.label),
          .speed_bound = SpeedBound{.option = &kVmax, .symbol = "vmax", .speed_symbol = "vmax"},
          .given = maxwellian_parameters(settings.dimensions),
          // A subsonic inflow takes two of rho, u and T.
          .inflow_conditions = 2,
          .wall_options = {&kLeftWall, &kRightWall}};
}

ModelRecipe read_limit(Options& options) {
  const int dimensions = read_dimensions(options);
  for (const Declaration* option :
       std::array<const Declaration*, 3>{&kVelocities, &kVmax, &kFrequency})
    options.pass_over_if_given(*option, " with -scheme limit");
  for (const auto* wall : {&kLeftWall, &kRightWall}) {
    if (options.find(*wall))
      options.warnings.push_back(wall->name + ": with -scheme limit, no heat passes a wall");
  }
  return {.build = [=](double, double) { return std::make_shared<Model>(euler_model(dimensions)); },
          .label = "bgk in its limit, Euler's equations with " + gamma_text(dimensions),
          .speed_bound = max_speed(),
          .given = maxwellian_parameters(dimensions),
          .wall_options = {&kLeftWall, &kRightWall}};
}

bool read_data(Options& options, const ModelPtr& model, const Communicator& comm,
               Problem& problem) {
  const DistributionData data =
      read_gas_data(options, model, read_dimensions(options), comm, problem);
  if (model->outputs.velocities.empty()) return true;
  for (const auto& source : problem.forcing.sources) {
    if (source) {
      refuse(source->subject,
             ": a source of a moment does not say what it does to f, so it needs -scheme limit");
    }
  }
  problem.model.search = std::bind_front(search_grid, read_settings(options), data);
  problem.model.install = std::bind_front(install_grid, read_settings(options), data);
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
