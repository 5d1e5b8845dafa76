#include "families/bgk/data.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/file_distribution.hpp"
#include "families/bgk/grid_needs.hpp"
#include "profiles/mapped_profile.hpp"
#include "profiles/quadrature.hpp"
#include "setup/setup.hpp"

namespace aprelax::bgk {
namespace {

/// A discrete Maxwellian is found by iteration, so it is smooth in x to this precision only.
constexpr double kMaxwellianPrecision = 1e-11;

ProfilePtr local_maxwellians(const KineticModel& model, const Setup& setup) {
  const auto& riemann = setup.problem.initial.riemann;
  if (!riemann) {
    return map_point_values(setup.initial, 3, model.variable_count(),
                            model.variables.at_equilibrium, kMaxwellianPrecision);
  }
  const auto maxwellian = [&](const State& fields) {
    const StateBuffer state(3, 1);
    const RowBuffer rows(model.variable_count(), 1);
    deinterleave_rows(fields.data(), state.rows(), 3, 1);
    model.variables.of_fields(state, rows.rows());
    State f(rows.row_count());
    interleave_rows(rows.rows(), f.data(), rows.row_count(), 1);
    return f;
  };
  return riemann_profile(maxwellian(riemann->left), maxwellian(riemann->right), riemann->jump);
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
                       return map_point_values(parameters(eps), 3, 3, convert,
                                               PointProfile::kFormulaPrecision);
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
            return typed_values(f, own.grid());
          },
          typed};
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
