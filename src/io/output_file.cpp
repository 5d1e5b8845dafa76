#include "io/output_file.hpp"

#include <hdf5_hl.h>

#include <limits>

#include "io/hdf5.hpp"
#include "parallel/log_event.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

namespace fs = std::filesystem;
using hdf5::check;
using hdf5::Handle;

/// Cells per rank in one collective write: bounds the buffer, and stays far below MPI's 2 GiB.
constexpr Index kCellsPerWrite = Index{1} << 18;

/// Serial, since parallel HDF5 cannot write the variable-length data of strings and scales.
void create_skeleton(const std::string& name, const OutputLayout& layout) {
  Handle file = hdf5::create_file(name);
  {
    hdf5::write_attribute(file, {"format_version", kOutputFormat});
    for (const Attribute& attribute : layout.attributes) hdf5::write_attribute(file, attribute);

    const Handle time = hdf5::create_dataset(file, "time", {layout.snapshots});
    const std::vector unwritten(layout.snapshots, std::numeric_limits<double>::quiet_NaN());
    hdf5::write_part(time, 0, {0, layout.snapshots}, unwritten.data(), H5P_DEFAULT);
    const Handle x = hdf5::create_dataset(file, "x", {layout.grid.cells});
    check(H5DSset_scale(time, "time"));
    check(H5DSset_scale(x, "x"));
    for (const std::string& field : layout.fields) {
      const Handle values =
          hdf5::create_dataset(file, field, {layout.snapshots, layout.grid.cells});
      check(H5DSattach_scale(values, time, 0));
      check(H5DSattach_scale(values, x, 1));
      check(H5DSset_label(values, 0, "time"));
      check(H5DSset_label(values, 1, "x"));
    }
  }
  file.close();
}

}  // namespace

struct OutputFile::Open {
  Handle file;
  Handle collective;
};

OutputFile::OutputFile(const Partition& partition, ResultPath path, const OutputLayout& layout)
    : partition_(partition), path_(std::move(path)), fields_(layout.fields) {
  const LogEvent event(Event::output);
  const Communicator& comm = partition.comm();
  std::string name = path_.target();
  comm.broadcast(name);
  const std::string draft = name + ".part";
  std::error_code error;
  try {
    guarded([&] {
      if (!comm.is_root()) return;
      if (fs::is_other(name, error)) fail(Status::write_failed, "it is not a regular file");
      create_skeleton(draft, layout);
    });
    open(draft);
    write_rows({"x"}, 0, [&](Range cells, Rows out) {
      for (Index c = 0; c < cells.size(); ++c) out[0][c] = layout.grid.centre(cells.begin + c);
    });
    close();
    comm.on_root([&] {
      fs::rename(draft, name, error);
      if (error) path_.fail_to_write(error.message());
    });
  } catch (const Error&) {
    if (comm.is_root()) fs::remove(draft, error);
    throw;
  }
  open(name);
}

OutputFile::~OutputFile() {
  const hdf5::QuietErrors quiet;
  open_.reset();
}

/// Runs HDF5 calls; a failure on any rank becomes the same Error on all.
void OutputFile::guarded(const std::function<void()>& work) const {
  const hdf5::QuietErrors quiet;
  try {
    partition_.comm().agree(work);
  } catch (const Error& error) {
    if (error.status() != Status::write_failed) throw;
    path_.fail_to_write(error.what());
  }
}

void OutputFile::open(const std::string& name) {
  guarded([&] {
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    check(H5Pset_fapl_mpio(access, partition_.comm().get(), MPI_INFO_NULL));
    check(H5Pset_all_coll_metadata_ops(access, true));
    open_ = std::make_unique<Open>(Open{.file = Handle(H5Fopen(name.c_str(), H5F_ACC_RDWR, access)),
                                        .collective = Handle(H5Pcreate(H5P_DATASET_XFER))});
    check(H5Pset_dxpl_mpio(open_->collective, H5FD_MPIO_COLLECTIVE));
  });
}

void OutputFile::write_rows(const std::vector<std::string>& datasets, Index row,
                            const FieldReader& read) {
  const Range owned = partition_.owned();
  const Index largest_share = partition_.largest_share();
  const RowBuffer buffer(std::ssize(datasets), std::min(owned.size(), kCellsPerWrite));
  // Every rank takes part in every write, with no cells once it has run out.
  for (Index done = 0; done < largest_share; done += kCellsPerWrite) {
    const Range cells = overlap({owned.begin + done, owned.begin + done + kCellsPerWrite}, owned);
    partition_.comm().agree([&] { read(cells, buffer.rows()); });
    for (Index k = 0; k < std::ssize(datasets); ++k) {
      guarded([&] {
        const Handle dataset(H5Dopen2(open_->file, datasets[k].c_str(), H5P_DEFAULT));
        hdf5::write_part(dataset, row, cells, buffer[k], open_->collective);
      });
    }
  }
}

void OutputFile::write_snapshot(Index index, double time, const FieldReader& read) {
  const LogEvent event(Event::output);
  write_rows(fields_, index, read);
  // The time marks the snapshot as whole, so it must reach the disk second.
  guarded([&] { check(H5Fflush(open_->file, H5F_SCOPE_LOCAL)); });
  guarded([&] {
    const Handle times(H5Dopen2(open_->file, "time", H5P_DEFAULT));
    const Range entry{index, partition_.comm().is_root() ? index + 1 : index};
    hdf5::write_part(times, 0, entry, &time, open_->collective);
  });
}

void OutputFile::close() {
  guarded([&] { open_->file.close(); });
}

std::string hdf5_version() {
  return concat(H5_VERS_MAJOR, ".", H5_VERS_MINOR, ".", H5_VERS_RELEASE);
}

void skip_hdf5_cleanup_at_exit() { H5dont_atexit(); }

}  // namespace aprelax
