#pragma once

#include "equations/model.hpp"
#include "io/cell_source.hpp"
#include "profiles/profile.hpp"

namespace aprelax {

/// The fields in the order in which a file is asked for them: first those that are not relaxed.
std::vector<int> file_order(const ModelTraits& model);

/// A file's cells or points, spread evenly over the domain and remapped conservatively to any mesh.
/// A relaxed field that the file lacks is at equilibrium. Collective: it checks every cell.
ProfilePtr file_profile(std::shared_ptr<const CellSource> source, ModelPtr model,
                        const Grid& domain, const Communicator& comm);

}  // namespace aprelax
