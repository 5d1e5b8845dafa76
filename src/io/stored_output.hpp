#pragma once

#include "io/output_file.hpp"

namespace aprelax {

/// Describes the output of any run, which each rank reads for itself. An unwritten time is NaN.
struct StoredOutput {
  std::string options;
  std::string model;
  std::string table_checksum;
  double eps = 0;
  Index cells = 0;
  std::vector<double> times;
  /// Refuses fields that the file lacks.
  std::function<FieldReader(const std::vector<std::string>& fields, Index snapshot)> reader;
};

/// Refuses a damaged file. All ranks must call it.
StoredOutput open_stored_output(const ResultPath& path, const Communicator& comm);

}  // namespace aprelax
