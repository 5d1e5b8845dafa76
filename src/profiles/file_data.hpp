#pragma once

#include "equations/model.hpp"
#include "io/cell_source.hpp"
#include "profiles/profile.hpp"

namespace aprelax {

/// Returns the fields in the order in which a file is asked for them, the relaxed ones last.
std::vector<int> file_order(const Model& model);

/// Spreads a file's cells or points evenly over the domain, and remaps them conservatively to any
/// mesh. A relaxed field that the file lacks is at equilibrium. All ranks must call it, since it
/// checks every cell.
ProfilePtr file_profile(std::shared_ptr<const CellSource> source, ModelPtr model,
                        const Grid& domain, const Communicator& comm);

}  // namespace aprelax
