#pragma once

#include <string>
#include <vector>

#include "io/file_descriptor.hpp"
#include "io/result_path.hpp"
#include "parallel/communicator.hpp"
#include "support/checksum.hpp"

namespace aprelax {

/// Writes a table from rank 0, a row at a time and unbuffered. All ranks must make each call.
class CsvFile {
 public:
  /// Identifies what has been written so far.
  struct Mark {
    Index bytes = 0;
    Checksum checksum;
  };

  CsvFile(Communicator comm, ResultPath path, const std::vector<std::string>& header);
  /// Continues from `mark` and drops what follows it. Refuses a file whose start does not match.
  CsvFile(Communicator comm, ResultPath path, Mark mark);

  void add_row(const std::vector<std::string>& cells);
  /// Returns once the rows are on disk.
  void sync() const;
  /// Returns the header of a file that is continued. It is empty where that cannot be read.
  [[nodiscard]] const std::vector<std::string>& earlier_header() const { return earlier_header_; }
  [[nodiscard]] Mark mark() const { return mark_; }

 private:
  Communicator comm_;
  ResultPath path_;
  FileDescriptor file_;
  Mark mark_;
  std::vector<std::string> earlier_header_;
};

}  // namespace aprelax
