#pragma once

#include "io/result_path.hpp"
#include "parallel/communicator.hpp"
#include "support/table.hpp"

namespace aprelax {

/// Reads a text file of two columns. Its errors give only the reason.
std::vector<Table::Row> read_table_rows(const std::string& path);

/// Reads such a file, or the table of this name in an output file or a checkpoint. All ranks must
/// call it, and only rank 0 needs to see the file.
std::shared_ptr<const Table> read_table(const ResultPath& path, const std::string& name,
                                        const Communicator& comm);

}  // namespace aprelax
