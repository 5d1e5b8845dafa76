#include "io/csv_file.hpp"

#include <cerrno>

#include "support/text.hpp"

namespace aprelax {

CsvFile::CsvFile(Communicator comm, ResultPath path, const std::vector<std::string>& header)
    : comm_(std::move(comm)), path_(std::move(path)) {
  comm_.on_root([&] {
    file_ = FileDescriptor(path_.path, O_WRONLY | O_CREAT | O_TRUNC);
    if (!file_.is_open()) path_.fail_to_write(system_reason());
  });
  add_row(header);
}

void CsvFile::add_row(const std::vector<std::string>& cells) {
  comm_.on_root([&] {
    const std::string line = join(cells, ",") + "\n";
    for (std::string_view rest = line; !rest.empty();) {
      const ssize_t written = write(file_.get(), rest.data(), rest.size());
      if (written < 0 && errno != EINTR) path_.fail_to_write(system_reason());
      if (written > 0) rest.remove_prefix(written);
    }
  });
}

}  // namespace aprelax
