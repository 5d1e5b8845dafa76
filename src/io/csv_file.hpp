#pragma once

#include <string>
#include <vector>

#include "io/file_descriptor.hpp"
#include "io/result_path.hpp"
#include "parallel/communicator.hpp"

namespace aprelax {

/// A table that rank 0 writes, unbuffered, a row at a time. All calls are collective.
class CsvFile {
 public:
  CsvFile(Communicator comm, ResultPath path, const std::vector<std::string>& header);

  void add_row(const std::vector<std::string>& cells);

 private:
  Communicator comm_;
  ResultPath path_;
  FileDescriptor file_;
};

}  // namespace aprelax
