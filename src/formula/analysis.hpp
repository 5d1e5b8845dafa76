#pragma once

#include "formula/expression.hpp"

// What can be learnt of formulas in some fields, which are the first inputs, and how they are
// mended.
namespace aprelax {

/// Fields below this are vacuum.
inline constexpr double kVacuum = 1e-100;

/// The numbers of the inputs that a formula depends on.
std::vector<int> inputs_of(const Expressions& graph, Expressions::Id formula);

/// At one point. Inputs past its end are 1.
double value_at(const Expressions& graph, Expressions::Id formula, std::span<const double> point);

/// For each node that the formulas need and that is affine: the weight of each field, and then the
/// constant term.
std::map<Expressions::Id, std::vector<double>> affine_forms(
    const Expressions& graph, const std::vector<Expressions::Id>& formulas, int fields);

/// With some nodes replaced by others.
std::vector<Expressions::Id> substitute(Expressions& graph, std::vector<Expressions::Id> formulas,
                                        std::map<Expressions::Id, Expressions::Id> replacements);

/// Without its divisors and its factors exp(..), which have no part in where it is zero.
Expressions::Id vanishing_part(Expressions& graph, Expressions::Id formula);

/// Gives each part that is 0/0 or 0 x inf where all its fields vanish, as q^2/h is on a dry bed,
/// its value in a thin medium at rest.
std::vector<Expressions::Id> with_vacuum_limits(Expressions& graph,
                                                std::vector<Expressions::Id> formulas, int fields);

}  // namespace aprelax
