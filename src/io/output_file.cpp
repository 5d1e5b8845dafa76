#include "io/output_file.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/input_file.hpp"
#include "io/parallel_file.hpp"
#include "parallel/log_event.hpp"
#include "support/text.hpp"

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
  using Axes = std::vector<std::pair<hid_t, const char*>>;
  const auto add = [&](const std::string& name, const std::vector<Index>& shape, const Axes& axes) {
    Handle values = hdf5::create_dataset(file, name, shape);
    for (unsigned n = 0; n < axes.size(); ++n) check(H5DSattach_scale(values, axes[n].first, n));
    for (unsigned n = 0; n < axes.size(); ++n) check(H5DSset_label(values, n, axes[n].second));
    return values;
  };
  for (const std::string& field : layout.fields)
    add(field, {layout.snapshots, layout.grid.cells}, {{time, "time"}, {x, "x"}});
  for (const std::string& name : layout.series) {
    hdf5::write_part(add(name, {layout.snapshots}, {{time, "time"}}), 0, {0, layout.snapshots},
                     unwritten.data());
  }
  for (const auto& [name, values] : layout.constants)
    hdf5::write_part(add(name, {std::ssize(values)}, {}), 0, {0, std::ssize(values)},
                     values.data());
  hdf5::write_tables(file, layout.tables);
  if (layout.distributions.empty()) return;
  const Index count = std::ssize(layout.velocities);
  const Handle v = hdf5::create_dataset(file, "v", {count});
  hdf5::write_part(v, 0, {0, count}, layout.velocities.data());
  check(H5DSset_scale(v, "v"));
  for (const std::string& name : layout.distributions)
    add(name, {layout.snapshots, count, layout.grid.cells}, {{time, "time"}, {v, "v"}, {x, "x"}});
}

}  // namespace

std::pair<const std::string&, Index> OutputLayout::place_of(Index snapshot, Index row) const {
  if (row < std::ssize(fields)) return {fields[row], snapshot};
  const Index count = std::ssize(velocities);
  row -= std::ssize(fields);
  return {distributions[row / count], snapshot * count + row % count};
}

OutputFile::OutputFile(Partition partition, const ResultPath& path, OutputLayout layout,
                       const std::vector<SnapshotData>& first)
    : partition_(std::move(partition)), layout_(std::move(layout)) {
  const LogEvent event(Event::output);
  file_ = std::make_unique<hdf5::ParallelFile>(partition_.comm(), path,
                                               [&](hid_t file) { describe_output(file, layout_); });
  write_rows({layout_.grid, {"x"}, 1, {}}, 0, [&](Range cells, Rows out) {
    for (Index c = 0; c < cells.size(); ++c) out[0][c] = layout_.grid.centre(cells.begin + c);
  });
  for (Index k = 0; k < std::ssize(first); ++k) write_snapshot(k, first[k]);
  file_->publish();
}

OutputFile::OutputFile(Partition partition, const ResultPath& path, OutputLayout layout)
    : partition_(std::move(partition)),
      layout_(std::move(layout)),
      file_(std::make_unique<hdf5::ParallelFile>(partition_.comm(), path)) {}

OutputFile::~OutputFile() = default;

void OutputFile::write_rows(const OutputLayout& of, Index snapshot, const FieldReader& read) {
  constexpr Index kDistributionParts = 16;  // The buffer then stays small beside the state.
  const Index part = round_up(partition_.largest_share() / kDistributionParts, kBatchCells);
  Index most = hdf5::ParallelFile::kCellsPerWrite;
  if (!of.distributions.empty()) most = std::clamp(part, kBatchCells, most);
  const RowBuffer buffer(of.row_count(), std::min(partition_.owned().size(), most));
  hdf5::ParallelFile::in_rounds(
      partition_,
      [&](Range cells) {
        partition_.comm().agree([&] {
          if (!cells.empty()) read(cells, buffer.rows());
        });
        for (Index k = 0; k < of.row_count(); ++k) {
          const auto [dataset, row] = of.place_of(snapshot, k);
          file_->write(dataset, row, cells, buffer[k]);
        }
      },
      most);
}

void OutputFile::write_snapshot(Index index, const SnapshotData& data) {
  const LogEvent event(Event::output);
  write_rows(layout_, index, data.read);
  const Range on_root{index, partition_.comm().is_root() ? index + 1 : index};
  for (std::size_t n = 0; n < data.series.size(); ++n)
    file_->write(layout_.series[n], 0, on_root, &data.series[n]);
  // The time marks the snapshot as complete, so it must reach the disk after the values.
  file_->sync();
  file_->write("time", 0, on_root, &data.time);
}

void OutputFile::amend(const std::vector<Attribute>& attributes) {
  for (const Attribute& attribute : attributes) file_->amend(attribute);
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
      if (times.size() != 1 || !file->has_dataset(field) ||
          file->shape(field) != std::vector{times[0], layout.grid.cells}) {
        file->reject("it is the output of another run");
      }
    }
    for (const std::string& name : layout.distributions) {
      if (!file->has_dataset(name) ||
          file->shape(name) !=
              std::vector{times[0], std::ssize(layout.velocities), layout.grid.cells})
        file->reject("it is the output of another run");
    }
    earlier.times.resize(times[0]);
    file->read("time", 0, {0, times[0]}, earlier.times.data());
    earlier.series.resize(times[0]);
    for (const std::string& name : layout.series) {
      std::vector<double> values(times[0], NAN);
      if (file->has_dataset(name)) file->read(name, 0, {0, times[0]}, values.data());
      for (Index n = 0; n < times[0]; ++n) earlier.series[n].push_back(values[n]);
      earlier.lacks_datasets = earlier.lacks_datasets || !file->has_dataset(name);
    }
    for (const auto& [name, values] : layout.constants)
      earlier.lacks_datasets = earlier.lacks_datasets || !file->has_dataset(name);
    earlier.reader = [file, layout](Index snapshot) {
      return [=](Range cells, Rows out) {
        for (Index k = 0; k < layout.row_count(); ++k) {
          const auto [dataset, row] = layout.place_of(snapshot, k);
          file->read(dataset, row, cells, out[k]);
        }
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
  H5open();  // If it were opened after MPI, HDF5 would clean up in MPI_Finalize.
}

}  // namespace aprelax
