#include "families/bgk/data.hpp"

#include <algorithm>
#include <cmath>

#include "profiles/file_data.hpp"
#include "profiles/quadrature.hpp"
#include "setup/setup.hpp"

namespace aprelax::bgk {
namespace {

/// A discrete Maxwellian is found by iteration, so it is smooth in x to this precision only.
constexpr double kMaxwellianPrecision = 1e-11;

ProfilePtr local_maxwellians(const KineticModel& model, const Setup& setup) {
  if (const auto& riemann = setup.problem.initial.riemann) {
    return riemann_profile(maxwellian(model.variables, riemann->left),
                           maxwellian(model.variables, riemann->right), riemann->jump);
  }
  return point_profile(model.variable_count(),
                       map_point_values(setup.initial, 3, model.variables.at_equilibrium),
                       kMaxwellianPrecision);
}

void read_parameters(Options& options, const GivenQuantities& given, const Communicator& comm,
                     Problem& problem) {
  Problem inner = problem;
  inner.model.build = [model = given.model](double, double) { return model; };
  inner.exact.clear();
  read_initial_data(options, given.model, comm, inner);
  if (auto& riemann = inner.initial.riemann) {
    for (State* state : {&riemann->left, &riemann->right}) given.to_fields({state->data(), 1}, 1);
    problem.initial = initial_data(*riemann);
    problem.initial.label = "rho,u,T = " + inner.initial.label;
    return;
  }
  const auto convert = [given](States parameters, Rows out) {
    copy_rows(parameters.rows, out, 3, parameters.count);
    given.to_fields(out, parameters.count);
  };
  problem.initial = {[convert, parameters = inner.initial.profile](double eps) {
                       return point_profile(3, map_point_values(parameters(eps), 3, convert));
                     },
                     inner.initial.label};
}

DistributionData read_typed(Options& options, const std::string& name, const Model& model,
                            Problem& problem) {
  // The fields are summed on a grid that reaches past the default one and is finer than the run's.
  constexpr double kFieldDeviations = 7;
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
                       const double reach = f->reach(kFieldDeviations);
                       if (std::isinf(reach))
                         refuse(formula.subject,
                                " must fall off in v, so that its energy is finite");
                       const VelocityGrid grid(fine, reach, 1);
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

/// Returns the distribution that an output file holds, if it has the model's velocities, and else
/// the Maxwellian of the fields in each cell. All ranks must call it.
DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm) {
  if (model.outputs.velocities.empty()) return {};
  std::shared_ptr<const CellSource> source;
  if (stored_options(path, comm)) {
    source = open_last_snapshot(
        path, {.names = {kDistributions.begin(), kDistributions.end()}, .has_velocities = true},
        comm);
  }
  const auto fits = [source](const Model& on) {
    return source && source->present == std::vector{true, on.outputs.distributions.size() > 1} &&
           source->velocities == on.outputs.velocities;
  };
  return {
      .on_grid = [=](const KineticModel& on, const Setup& setup) -> ProfilePtr {
        if (!fits(on)) return map_cell_averages(setup.initial, 3, on.variables.at_equilibrium);
        const Grid own{setup.grid().left, setup.grid().right, source->cell_count};
        return std::make_shared<FileCells>(on.variable_count(), own, kBatchCells,
                                           std::bind_front(&CellSource::read, source));
      },
      .loss = [=](const Model& on) -> std::string {
        if (!source || fits(on)) return "";
        return concat(
            "f starts as a Maxwellian in each cell, since ", in_quotes(path),
            source->velocities.empty()
                ? " was written without -output_distribution"
                : " has another velocity grid; see -bgk_vmax, -bgk_velocities and -bgk_dimensions");
      }};
}

}  // namespace

DistributionData read_gas_data(Options& options, const ModelPtr& model, int dimensions,
                               const Communicator& comm, Problem& problem) {
  const std::string typed = options.member(kInitialField, "f");
  std::vector<std::string> parameters = options.members(kInitialField);
  std::erase(parameters, typed);
  const auto kind = options.one_group_of({{"-riemann_left", "-riemann_right", "-riemann_x"},
                                          parameters,
                                          {typed},
                                          {kInitialFile.name}});
  if (kind == 2) {
    if (dimensions != 1)
      options.reject(typed, " needs -bgk_dimensions 1; else give -initial_rho, _u and _T");
    return read_typed(options, typed, *model, problem);
  }
  if (kind == 3) {
    const std::string path = options.get(kInitialFile);
    read_initial_data(options, model, comm, problem);
    return file_distribution(path, *model, comm);
  }
  if (kind || problem.exact.empty()) {
    read_parameters(options, maxwellian_parameters(dimensions), comm, problem);
  } else {
    read_initial_data(options, model, comm, problem);
  }
  return {local_maxwellians};
}

}  // namespace aprelax::bgk
