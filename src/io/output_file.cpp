#include "io/output_file.hpp"

#include <hdf5_hl.h>

#include <limits>

#include "io/input_file.hpp"
#include "io/parallel_file.hpp"
#include "parallel/log_event.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

void describe_output(hid_t file, const OutputLayout& layout) {
  using hdf5::check;
  using hdf5::Handle;
  hdf5::write_attribute(file, {"format_version", kOutputFormat});
  for (const Attribute& attribute : layout.attributes) hdf5::write_attribute(file, attribute);

  const Handle time = hdf5::create_dataset(file, "time", {layout.snapshots});
  const std::vector unwritten(layout.snapshots, std::numeric_limits<double>::quiet_NaN());
  hdf5::write_part(time, 0, {0, layout.snapshots}, unwritten.data());
  const Handle x = hdf5::create_dataset(file, "x", {layout.grid.cells});
  check(H5DSset_scale(time, "time"));
  check(H5DSset_scale(x, "x"));
  for (const std::string& field : layout.fields) {
    const Handle values = hdf5::create_dataset(file, field, {layout.snapshots, layout.grid.cells});
    check(H5DSattach_scale(values, time, 0));
    check(H5DSattach_scale(values, x, 1));
    check(H5DSset_label(values, 0, "time"));
    check(H5DSset_label(values, 1, "x"));
  }
}

}  // namespace

OutputFile::OutputFile(Partition partition, const ResultPath& path, const OutputLayout& layout,
                       const std::vector<SnapshotData>& first)
    : partition_(std::move(partition)), fields_(layout.fields) {
  const LogEvent event(Event::output);
  file_ = std::make_unique<hdf5::ParallelFile>(partition_.comm(), path,
                                               [&](hid_t file) { describe_output(file, layout); });
  write_rows({"x"}, 0, [&](Range cells, Rows out) {
    for (Index c = 0; c < cells.size(); ++c) out[0][c] = layout.grid.centre(cells.begin + c);
  });
  for (Index k = 0; k < std::ssize(first); ++k) write_snapshot(k, first[k].time, first[k].read);
  file_->publish();
}

OutputFile::OutputFile(Partition partition, const ResultPath& path, std::vector<std::string> fields)
    : partition_(std::move(partition)),
      fields_(std::move(fields)),
      file_(std::make_unique<hdf5::ParallelFile>(partition_.comm(), path)) {}

OutputFile::~OutputFile() = default;

void OutputFile::write_rows(const std::vector<std::string>& datasets, Index row,
                            const FieldReader& read) {
  const RowBuffer buffer(std::ssize(datasets),
                         std::min(partition_.owned().size(), hdf5::ParallelFile::kCellsPerWrite));
  hdf5::ParallelFile::in_rounds(partition_, [&](Range cells) {
    partition_.comm().agree([&] {
      if (!cells.empty()) read(cells, buffer.rows());
    });
    for (Index k = 0; k < std::ssize(datasets); ++k)
      file_->write(datasets[k], row, cells, buffer[k]);
  });
}

void OutputFile::write_snapshot(Index index, double time, const FieldReader& read) {
  const LogEvent event(Event::output);
  write_rows(fields_, index, read);
  // The time marks the snapshot as whole, so it must reach the disk second.
  file_->sync();
  file_->write("time", 0, {index, partition_.comm().is_root() ? index + 1 : index}, &time);
}

void OutputFile::sync() { file_->sync(); }
void OutputFile::close() { file_->close(); }

EarlierOutput read_earlier_output(const ResultPath& path, const OutputLayout& layout,
                                  const Communicator& comm) {
  EarlierOutput earlier;
  const auto file = hdf5::InputFile::open_on_all_ranks(comm, path, hdf5::Kind::output);
  comm.agree([&] {
    earlier.options = file->text("options");
    const std::vector<Index> times = file->shape("time");
    for (const std::string& field : layout.fields) {
      if (times.size() != 1 || !file->has_dataset(field.substr(0, field.find('/'))) ||
          file->shape(field) != std::vector{times[0], layout.grid.cells}) {
        file->reject("it is the output of another run");
      }
    }
    earlier.times.resize(times[0]);
    file->read("time", 0, {0, times[0]}, earlier.times.data());
    earlier.reader = [file, fields = layout.fields](Index snapshot) {
      return [=](Range cells, Rows out) {
        for (Index k = 0; k < std::ssize(fields); ++k)
          file->read(fields[k], snapshot, cells, out[k]);
      };
    };
  });
  return earlier;
}

std::string hdf5_version() {
  return concat(H5_VERS_MAJOR, ".", H5_VERS_MINOR, ".", H5_VERS_RELEASE);
}

void skip_hdf5_cleanup_at_exit() {
  H5dont_atexit();
  H5open();  // before MPI, or HDF5 would clean up in MPI_Finalize
}

}  // namespace aprelax
