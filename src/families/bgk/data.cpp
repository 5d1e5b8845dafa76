#include "families/bgk/data.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/typed_sums.hpp"
#include "profiles/file_data.hpp"
#include "profiles/quadrature.hpp"
#include "setup/setup.hpp"

namespace aprelax::bgk {
namespace {

/// A discrete Maxwellian is found by iteration, so it is smooth in x to this precision only.
constexpr double kMaxwellianPrecision = 1e-11;

ProfilePtr local_maxwellians(const KineticModel& model, const Setup& setup) {
  if (const auto& riemann = setup.problem.initial.riemann) {
    return riemann_profile(model.variables.of_state(riemann->left),
                           model.variables.of_state(riemann->right), riemann->jump);
  }
  return point_profile(
      model.variable_count(),
      map_point_values(setup.initial, model.field_count(), model.variables.at_equilibrium),
      kMaxwellianPrecision);
}

void read_parameters(Options& options, const GivenQuantities& given, const Communicator& comm,
                     Problem& problem) {
  Problem inner = problem;
  inner.model.build = [model = given.model](double, double) { return model; };
  inner.exact.clear();
  const int count = given.model->field_count();
  read_initial_data(options, given.model, comm, inner);
  if (auto& riemann = inner.initial.riemann) {
    for (State* state : {&riemann->left, &riemann->right}) given.to_fields({state->data(), 1}, 1);
    problem.initial = initial_data(*riemann);
    problem.initial.label = "rho,u,T = " + inner.initial.label;
    return;
  }
  const auto convert = [=](States parameters, Rows out) {
    copy_rows(parameters.rows, out, count, parameters.count);
    given.to_fields(out, parameters.count);
  };
  problem.initial = {[=, parameters = inner.initial.profile](double eps) {
                       return point_profile(count,
                                            map_point_values(parameters(eps), count, convert));
                     },
                     inner.initial.label};
}

DistributionData read_typed(Options& options, const std::string& name, const Model& model,
                            Problem& problem) {
  // The fields are summed on a grid that is finer than the run's.
  constexpr Index kExtraVelocities = 65;
  const FormulaText formula = options.formula(kInitialField, name).value_or(FormulaText{});
  const auto known = std::make_shared<std::map<double, TypedDistributionPtr>>();
  const auto typed = [=, domain = problem.grid, uses_eps = options.mentions("eps")](double eps) {
    TypedDistributionPtr& f = (*known)[uses_eps ? eps : 0];
    if (!f) f = std::make_shared<const TypedDistribution>(formula, eps, domain);
    return f;
  };
  // This parses the formula, so that a fault is found now.
  typed(problem.eps);
  // A kinetic run only samples these fields, and compares its own with them.
  const Index velocities = std::ssize(model.outputs.velocities);
  const Index fine = velocities > 0 ? 2 * velocities + kExtraVelocities : kMostVelocities / 2;
  problem.initial = {[=, domain = problem.grid](double eps) {
                       const TypedDistributionPtr f = typed(eps);
                       const VelocityGrid grid = f->summing_grid(fine);
                       f->check(domain, grid);
                       return typed_moments(f, grid);
                     },
                     "f = " + formula.label};
  return {[typed](const KineticModel& own, const Setup& setup) {
            const TypedDistributionPtr f = typed(setup.eps());
            f->check(setup.grid(), own.grid());
            return point_profile(own.variable_count(),
                                 std::bind_front(&TypedDistribution::values, f, own.grid().v));
          },
          typed};
}

/// The file may have more parts or fewer than the grid. Those that it lacks are of a gas that is
/// round in v_y and v_z, at each v.
void read_parts(const std::shared_ptr<const CellSource>& source, const VelocityGrid& grid,
                Range cells, Rows f) {
  const auto stored = std::ranges::count(source->present, true);
  if (stored == grid.parts) return source->read(cells, f);
  const RowBuffer all(kMostParts * grid.count, cells.size());
  source->read(cells, all.rows());
  for (Index k = 0; k < grid.count && stored < grid.parts; ++k) {
    for (Index c = 0; c < cells.size(); ++c) {
      const auto part = [&](Part n) -> double& { return all[n * grid.count + k][c]; };
      const double w = part(kMass) > 0 ? part(kAlong) / part(kMass) : 0;
      const double heat = part(kAcross) - w * part(kAlong) / 2;
      const auto round = shifted(std::array{part(kMass), heat, 0.0, heat, 0.0}, w);
      for (const Part n : {kAlongSquared, kAlongEnergy}) part(n) = round[n];
    }
  }
  copy_rows(all.rows(), f, grid.rows(), cells.size());
}

/// Returns the distribution that an output file holds, if it has the model's velocities, and else
/// the Maxwellian of the fields in each cell. All ranks must call it.
DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm) {
  if (model.outputs.velocities.empty()) return {};
  std::shared_ptr<const CellSource> source;
  if (stored_options(path, comm)) {
    source = open_last_snapshot(
        path, {.names = {kPartNames.begin(), kPartNames.end()}, .has_velocities = true}, comm);
  }
  const auto fits = [source](const Model& on) {
    return source && source->present[kMass] &&
           source->present[kAcross] == (on.outputs.distributions.size() > 1) &&
           source->velocities == on.outputs.velocities;
  };
  return {.on_grid = [=](const KineticModel& on, const Setup& setup) -> ProfilePtr {
            if (!fits(on))
              return map_cell_averages(setup.initial, on.field_count(),
                                       on.variables.at_equilibrium);
            const Grid own{setup.grid().left, setup.grid().right, source->cell_count};
            return std::make_shared<FileCells>(on.variable_count(), own, kBatchCells,
                                               std::bind_front(read_parts, source, on.grid()));
          },
          .loss = [=](const Model& on) -> std::string {
            if (!source || fits(on)) return "";
            return concat("f starts as a Maxwellian in each cell, since ", in_quotes(path),
                          source->velocities.empty()
                              ? " was written without -output_distribution"
                              : " has another velocity grid; see -bgk_vmax, -bgk_velocities, "
                                "-bgk_grid and -bgk_dimensions");
          }};
}

}  // namespace

DistributionData read_gas_data(Options& options, const ModelPtr& model, const Gas& gas,
                               const Communicator& comm, Problem& problem) {
  const std::string typed = options.member(kInitialField, "f");
  std::vector<std::string> parameters = options.members(kInitialField);
  std::erase(parameters, typed);
  const auto kind = options.one_group_of({{"-riemann_left", "-riemann_right", "-riemann_x"},
                                          parameters,
                                          {typed},
                                          {kInitialFile.name}});
  if (kind == 2) {
    if (gas.dimensions != 1)
      options.reject(typed, " needs -bgk_dimensions 1; else give -initial_rho, _u and _T");
    return read_typed(options, typed, *model, problem);
  }
  if (kind == 3) {
    const std::string path = options.get(kInitialFile);
    read_initial_data(options, model, comm, problem);
    return file_distribution(path, *model, comm);
  }
  if (kind || problem.exact.empty()) {
    if (gas.slides && kind == 1)
      options.add_defaults({{options.member(kInitialField, "w"), "0", ""}}, Standing::preset);
    read_parameters(options, maxwellian_parameters(gas), comm, problem);
  } else {
    read_initial_data(options, model, comm, problem);
  }
  return {local_maxwellians};
}

}  // namespace aprelax::bgk
