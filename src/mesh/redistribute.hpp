#pragma once

#include "mesh/partition.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// This rank's cells under `to`, from every rank's cells under `from`. Collective.
RowBuffer redistribute(const RowBuffer& values, const Partition& from, const Partition& to);

}  // namespace aprelax
