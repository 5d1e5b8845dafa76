#pragma once

#include "problem/problem.hpp"

// These functions read eps(x), sources and inflow, which any model may have.
namespace aprelax {

extern const Option<Number> kEps;
/// These are for the left end and the right.
extern const std::array<const Option<Formula>*, 2> kInflowOptions;
extern const std::array<const Option<Formula>*, 2> kEndFluxOptions;

extern const Option<Formula> kSourceField;

/// It must be settled which ends have inflow. That gives the fields of the model `outside`.
ForcingFormulas read_forcing(Options& options, const Model& model, const Model& outside);

/// Builds it for cells and steps of these sizes. It refuses an eps(x) that is negative or has no
/// value.
Forcing make_forcing(const Problem& problem, const ModelPtr& model, double dx, double dt,
                     bool solves_sources);

/// These are parts of that. The last adds a warning if the formula of x and t is too rough.
void add_sources(const Problem& problem, const Model& model, const Resolution& resolution,
                 bool solves, Forcing& forcing);
void add_end(int end, const Problem& problem, const ModelPtr& model, const Resolution& resolution,
             Forcing& forcing);
std::shared_ptr<const AveragedFormula> averaged(const Expressions& graph, Expressions::Id id,
                                                const FormulaText& text,
                                                const Resolution& resolution, Forcing& forcing);

}  // namespace aprelax
