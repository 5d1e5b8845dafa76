#include "io/csv_file.hpp"

#include <array>
#include <cerrno>

#include "support/error.hpp"

namespace aprelax {

CsvFile::CsvFile(Communicator comm, ResultPath path, const std::vector<std::string>& header)
    : comm_(std::move(comm)), path_(std::move(path)) {
  comm_.on_root([&] {
    file_ = FileDescriptor(path_.path, O_WRONLY | O_CREAT | O_TRUNC);
    if (!file_.is_open()) path_.fail_to_write(system_reason());
  });
  add_row(header);
}

CsvFile::CsvFile(Communicator comm, ResultPath path, Mark mark)
    : comm_(std::move(comm)), path_(std::move(path)), mark_(mark) {
  std::string start;
  comm_.on_root([&] {
    std::error_code error;
    const bool is_stream = std::filesystem::is_other(path_.path, error);
    file_ = FileDescriptor(path_.path, is_stream ? O_WRONLY : O_RDWR);
    if (is_stream) return;
    Mark found;
    std::array<char, 65536> buffer{};
    for (ssize_t count = 1; count > 0 && found.bytes < mark.bytes; found.bytes += count) {
      count =
          read(file_.get(), buffer.data(), std::min(std::ssize(buffer), mark.bytes - found.bytes));
      if (count <= 0) continue;
      found.checksum.add(found.bytes, std::string_view(buffer.data(), count));
      if (start.find('\n') == std::string::npos) start.append(buffer.data(), count);
    }
    if (found.bytes != mark.bytes || found.checksum.sum != mark.checksum.sum) {
      refuse(path_.option, ": ", in_quotes(path_.path),
             " does not hold the rows written before the checkpoint; restore it, or start again");
    }
    if (ftruncate(file_.get(), mark.bytes) != 0) path_.fail_to_write(system_reason());
  });
  comm_.broadcast(start);
  if (!start.empty()) earlier_header_ = split(start.substr(0, start.find('\n')), ',');
}

void CsvFile::add_row(const std::vector<std::string>& cells) {
  const std::string line = join(cells, ",") + "\n";
  comm_.on_root([&] {
    for (std::string_view rest = line; !rest.empty();) {
      const ssize_t written = write(file_.get(), rest.data(), rest.size());
      if (written > 0) rest.remove_prefix(written);
      if (written >= 0 || errno == EINTR) continue;
      const std::string reason = system_reason();
      // Half a row would read as other numbers, so it is cut off.
      [[maybe_unused]] const int ignored = ftruncate(file_.get(), mark_.bytes);
      path_.fail_to_write(reason);
    }
  });
  mark_.checksum.add(mark_.bytes, line);
  mark_.bytes += std::ssize(line);
}

void CsvFile::sync() const {
  comm_.on_root([&] {
    if (fsync(file_.get()) != 0 && errno != EINVAL) path_.fail_to_write(system_reason());
  });
}

}  // namespace aprelax
