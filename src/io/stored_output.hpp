#pragma once

#include "io/output_file.hpp"

namespace aprelax {

/// An output file of any run, which every rank reads for itself.
struct StoredOutput {
  std::string options;
  std::string model;
  double eps = 0;
  Index cells = 0;
  /// NaN where unwritten.
  std::vector<double> times;
  /// Refuses fields that the file lacks.
  std::function<FieldReader(const std::vector<std::string>& fields, Index snapshot)> reader;
};

/// Collective. Refuses a file that is not whole.
StoredOutput open_stored_output(const ResultPath& path, const Communicator& comm);

}  // namespace aprelax
