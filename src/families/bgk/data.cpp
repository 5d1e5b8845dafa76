#include "families/bgk/data.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/file_distribution.hpp"
#include "families/bgk/grid_needs.hpp"
#include "families/bgk/kinetic_model.hpp"
#include "problem/setup.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax::bgk {
namespace {

/// Point values of rho, u and T, as fields.
class ConvertedFields final : public PointProfile {
 public:
  ConvertedFields(ProfilePtr parameters, GivenQuantities given)
      : PointProfile(3), parameters_(std::move(parameters)), given_(std::move(given)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    parameters_->point_values(x, out);
    given_.to_fields(out, std::ssize(x));
  }

 private:
  ProfilePtr parameters_;
  GivenQuantities given_;
};

/// The Maxwellian at each point.
class LocalMaxwellians final : public PointProfile {
 public:
  LocalMaxwellians(ModelPtr model, ProfilePtr fields)
      : PointProfile(model->variable_count(), 1e-11),
        model_(std::move(model)),
        fields_(std::move(fields)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    const RowBuffer rows(3, std::ssize(x));
    fields_->point_values(x, rows.rows());
    model_->kinetics()->equilibrium_of(rows.rows(), out, rows.cells());
  }

 private:
  ModelPtr model_;
  ProfilePtr fields_;
};

ProfilePtr local_maxwellians(const ModelPtr& model, const Setup& setup) {
  const auto& riemann = setup.problem.initial.riemann;
  if (!riemann) return std::make_shared<LocalMaxwellians>(model, setup.initial);
  return riemann_profile(variables_of(*model, riemann->left), variables_of(*model, riemann->right),
                         riemann->jump);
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
  problem.initial = {[given, parameters = inner.initial.profile](double eps) {
                       return std::make_shared<ConvertedFields>(parameters(eps), given);
                     },
                     inner.initial.label};
}

DistributionData read_typed(Options& options, const std::string& name, const Gas& gas,
                            Problem& problem) {
  if (gas.dimensions != 1)
    options.reject(name, " needs -bgk_dimensions 1; else give -initial_rho, _u and _T");
  const FormulaText formula = options.formula(kInitialField, name).value_or(FormulaText{});
  const auto known = std::make_shared<std::map<double, TypedDistributionPtr>>();
  const auto typed = [=, domain = problem.grid, uses_eps = options.mentions("eps")](double eps) {
    TypedDistributionPtr& f = (*known)[uses_eps ? eps : 0];
    if (!f) f = std::make_shared<const TypedDistribution>(formula, eps, domain);
    return f;
  };
  typed(problem.eps);  // parses, so that a fault is found now
  // A kinetic run only samples these fields, and compares its own with them.
  const Index fine = gas.is_kinetic() ? 2 * Index{gas.variable_count()} + 65 : kMostVelocities / 2;
  problem.initial = {[=, domain = problem.grid](double eps) {
                       const TypedDistributionPtr f = typed(eps);
                       const double reach = f->reach(7);
                       if (std::isinf(reach))
                         refuse(formula.subject,
                                " must fall off in v, so that its energy is finite");
                       const VelocityGrid grid(fine, reach, 1);
                       f->check(domain, grid);
                       return typed_moments(f, grid);
                     },
                     "f = " + formula.label};
  return {[typed](const ModelPtr& model, const Setup& setup) {
            const auto& own = dynamic_cast<const KineticModel&>(*model);
            const TypedDistributionPtr f = typed(setup.eps());
            f->check(setup.grid(), own.grid());
            return typed_values(f, own.grid());
          },
          typed};
}

}  // namespace

DistributionData read_gas_data(Options& options, const ModelPtr& model, const Communicator& comm,
                               Problem& problem) {
  const auto& gas = dynamic_cast<const Gas&>(*model);
  const std::string typed = options.member(kInitialField, "f");
  std::vector<std::string> parameters = options.members(kInitialField);
  std::erase(parameters, typed);
  const auto kind = options.one_group_of({{"-riemann_left", "-riemann_right", "-riemann_x"},
                                          parameters,
                                          {typed},
                                          {kInitialFile.name}});
  if (kind == 2) return read_typed(options, typed, gas, problem);
  if (kind == 3) {
    const std::string path = options.get(kInitialFile);
    read_initial_data(options, model, comm, problem);
    return file_distribution(path, *model, comm);
  }
  if (kind || problem.exact.empty()) {
    read_parameters(options, maxwellian_parameters(gas.dimensions), comm, problem);
  } else {
    read_initial_data(options, model, comm, problem);
  }
  return {local_maxwellians};
}

}  // namespace aprelax::bgk
