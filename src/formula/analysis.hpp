#pragma once

#include "formula/expression.hpp"

// These functions study and rewrite formulas of some fields, which are the first inputs.
namespace aprelax {

/// Fields below this are vacuum. Products of three of them do not yet underflow.
inline constexpr double kVacuum = 1e-100;

/// Returns the numbers of the inputs that a formula depends on.
std::vector<int> inputs_of(const Expressions& graph, Expressions::Id formula);
bool depends_on(const Expressions& graph, const Expressions::Ids& formulas, int input);

bool has_operation(const Expressions& graph, const Expressions::Ids& formulas, Operation operation);

/// Returns +1 if the formula is plainly never negative, -1 if it is never positive, and else 0. It
/// looks only so deep.
int known_sign(const Expressions& graph, Expressions::Id formula, int depth = 8);

/// Evaluates a formula at one point. Inputs past its end are 1.
double value_at(const Expressions& graph, Expressions::Id formula, std::span<const double> point);

/// For each affine node that the formulas need, returns the weight of each field and then the
/// constant term.
std::map<Expressions::Id, std::vector<double>> affine_forms(const Expressions& graph,
                                                            const Expressions::Ids& formulas,
                                                            int fields);

/// Returns sizes of the fields at which the terms of the formulas balance, so that they follow any
/// change of units. Those that are `known` are kept, and the others are given there as 0.
std::vector<double> natural_scales(const Expressions& graph, const Expressions::Ids& formulas,
                                   std::vector<double> known);

Expressions::Ids substitute(Expressions& graph, Expressions::Ids formulas,
                            std::map<Expressions::Id, Expressions::Id> replacements);

/// Leaves out the divisors and the factors exp(..), which have no part in where a formula is zero.
Expressions::Id vanishing_part(Expressions& graph, Expressions::Id formula);

/// Gives each part that is 0/0 or 0 x inf where all its fields vanish, as q^2/h is on a dry bed,
/// its value in a thin medium at rest.
Expressions::Ids with_vacuum_limits(Expressions& graph, Expressions::Ids formulas, int fields);

Expressions::Ids without_vacuum_limits(Expressions& graph, Expressions::Ids formulas);

/// Returns the value, or NaN where it is negative, which stops a run.
Expressions::Id not_negative(Expressions& graph, Expressions::Id value);

}  // namespace aprelax
