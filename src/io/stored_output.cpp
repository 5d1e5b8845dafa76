#include "io/stored_output.hpp"

#include "io/input_file.hpp"
#include "support/text.hpp"

namespace aprelax {

StoredOutput open_stored_output(const ResultPath& path, const Communicator& comm) {
  const auto file = hdf5::InputFile::open_on_all_ranks(comm, path, hdf5::Kind::output);
  StoredOutput output;
  comm.agree([&] {
    constexpr Index kMostTimes = Index{1} << 24;  // No run writes this many snapshots.
    const std::vector<Index> times = file->shape("time");
    const std::vector<Index> cells = file->shape("x");
    if (times.size() != 1 || times[0] > kMostTimes || cells.size() != 1 || cells[0] < 1)
      file->reject("/time or /x is not a list");
    output.options = file->text("options");
    output.model = file->text("model");
    if (file->has_attribute("table_checksum")) output.table_checksum = file->text("table_checksum");
    output.eps = file->number("eps");
    output.cells = cells[0];
    output.times.resize(times[0]);
    file->read("time", 0, {0, times[0]}, output.times.data());
  });
  const std::vector<Index> shape{std::ssize(output.times), output.cells};
  output.reader = [file, shape](const std::vector<std::string>& fields, Index snapshot) {
    for (const std::string& field : fields) {
      if (!file->has_dataset(field)) file->reject(concat("its model has no field ", field));
      if (file->shape(field) != shape)
        file->reject(concat("/", field, " does not match /time and /x"));
    }
    return [=](Range cells, Rows out) {
      for (Index k = 0; k < std::ssize(fields); ++k) file->read(fields[k], snapshot, cells, out[k]);
    };
  };
  return output;
}

}  // namespace aprelax
