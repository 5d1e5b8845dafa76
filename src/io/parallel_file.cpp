#include "io/parallel_file.hpp"

#include <cerrno>

#include "io/shared_names.hpp"
#include "support/error.hpp"

namespace aprelax::hdf5 {
namespace {

/// Reserves the space, so that a full disk shows before the first step if the file system can tell.
void reserve_space(const std::string& name) {
#ifdef __linux__
  const FileDescriptor file(name, O_WRONLY);
  const off_t bytes = lseek(file.get(), 0, SEEK_END);
  if (fallocate(file.get(), 0, 0, bytes) != 0 && (errno == ENOSPC || errno == EDQUOT)) {
    const std::string reason = system_reason();
    fail(Status::write_failed, reason, " for its ", bytes_text(static_cast<double>(bytes)));
  }
#endif
}

/// Some file systems cannot sync a folder, which is not an error.
void sync_folder(const std::string& name) {
  const FileDescriptor file(name, O_RDONLY);
  if (file.is_open() && fsync(file.get()) != 0 && errno != EINVAL && errno != ENOTSUP) {
    fail(Status::write_failed, system_reason());
  }
}

/// ROMIO reads a colon as the end of a prefix, and OMPIO overruns a buffer on a long path. Such a
/// path is opened through a descriptor whose number is the same on all ranks. We prefer that of the
/// folder, since on Lustre OMPIO asks the folder about the file's stripes.
std::string name_for_mpi(const std::filesystem::path& path, FileDescriptor& stand_in) {
  const auto is_safe = [](const std::string& name) {
    constexpr std::size_t kLongestSafe = 200;  // This length stays within OMPIO's buffer.
    return name.find(':') == std::string::npos && name.size() <= kLongestSafe;
  };
  if (is_safe(path)) return path;
  const std::string name = path.filename();
  stand_in = FileDescriptor(is_safe(name) ? path.parent_path() : path, O_RDONLY);
  constexpr int kUnusedNumber = 900;  // It is likely free, and below the usual limit of 1024.
  stand_in.renumber(kUnusedNumber);
  return concat("/dev/fd/", stand_in.get(), is_safe(name) ? "/" + name : "");
}

}  // namespace

ParallelFile::ParallelFile(Communicator comm, ResultPath path)
    : comm_(std::move(comm)), path_(std::move(path)), name_(path_.target()) {
  comm_.broadcast(name_);
  const FreshLink link(comm_, name_);
  open(link.name());
  if (comm_.is_root()) remove_temporary_files(name_);
}

ParallelFile::ParallelFile(Communicator comm, ResultPath path,
                           const std::function<void(hid_t file)>& describe)
    : comm_(std::move(comm)), path_(std::move(path)), name_(path_.target()) {
  comm_.broadcast(name_);
  draft_ = unused_name(name_);
  comm_.broadcast(draft_);
  try {
    guarded([&] {
      if (!comm_.is_root()) return;
      std::error_code error;
      if (std::filesystem::is_other(name_, error))
        fail(Status::write_failed, "it is not a regular file");
      remove_temporary_files(name_);
      std::filesystem::remove(name_ + ".part", error);  // Version 0.1 gave its drafts this name.
      Handle file = create_file(draft_);
      describe(file);
      file.close();
      reserve_space(draft_);
    });
    open(draft_);
  } catch (const Error&) {
    discard();
    throw;
  }
}

ParallelFile::~ParallelFile() { discard(); }

void ParallelFile::discard() {
  const QuietErrors quiet;
  file_ = Handle();
  if (comm_.is_root() && !draft_.empty()) remove_temporary_files(name_);
}

void ParallelFile::guarded(const std::function<void()>& work) {
  // A rank that fails inside HDF5 can leave the others waiting there, so its wait is limited.
  constexpr double kPatience = 30;
  const QuietErrors quiet;
  try {
    comm_.agree(work, kPatience);
  } catch (const Error& error) {
    file_.abandon();  // Closing it would write too.
    if (error.status() != Status::write_failed) throw;
    path_.fail_to_write(error.what());
  }
}

void ParallelFile::open(const std::string& name) {
  // If some ranks cannot open the file, MPI may leave the others waiting.
  guarded([&] {
    descriptor_ = FileDescriptor(name, O_RDWR);
    if (!descriptor_.is_open()) {
      const std::string reason = system_reason();
      fail(Status::write_failed, reason, comm_.is_root() ? "" : "; all ranks must see its folder");
    }
  });
  guarded([&] {
    if (!is_same_on_all_ranks(comm_, descriptor_))
      fail(Status::write_failed, kRanksSeeDifferentFiles);
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    check(H5Pset_fapl_mpio(access, comm_.get(), MPI_INFO_NULL));
    check(H5Pset_all_coll_metadata_ops(access, true));
    file_ = Handle(H5Fopen(name_for_mpi(name, stand_in_).c_str(), H5F_ACC_RDWR, access));
  });
}

void ParallelFile::write(const std::string& dataset, Index row, Range columns,
                         const double* values) {
  guarded([&] {
    const Handle opened(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
    try {
      // The writes are independent, as each rank's cells are one run of bytes. In a two-phase
      // write, with either of Open MPI's back ends, one rank's failure hangs the others.
      if (!columns.empty()) write_part(opened, row, columns, values);
    } catch (const Error& error) {
      fail(error.status(), error.what(), "; check the disk's space and your quota");
    }
  });
}

void ParallelFile::amend(const Attribute& attribute) {
  guarded([&] {
    const Handle opened(H5Aopen(file_, attribute.name.c_str(), H5P_DEFAULT));
    const Index* count = std::get_if<Index>(&attribute.value);
    check(count != nullptr
              ? H5Awrite(opened, H5T_NATIVE_INT64, count)
              : H5Awrite(opened, H5T_NATIVE_DOUBLE, &std::get<double>(attribute.value)));
  });
}

void ParallelFile::sync() {
  // fsync is enough, since HDF5 and MPI hold no values back. H5Fflush would rewrite metadata.
  guarded([&] {
    if (fsync(descriptor_.get()) != 0 && errno != EINVAL)
      fail(Status::write_failed, system_reason());
  });
}

void ParallelFile::close() {
  guarded([&] { file_.close(); });
  sync();
}

void ParallelFile::publish() {
  const bool stays_open = file_ != H5I_INVALID_HID;
  if (stays_open) sync();
  guarded([&] {
    if (!comm_.is_root()) return;
    std::error_code error;
    std::filesystem::rename(draft_, name_, error);
    if (error) fail(Status::write_failed, error.message());
    sync_folder(std::filesystem::path(name_).parent_path());
    // MPI's helper files serve a shared file pointer, which nothing uses. A kill would leave them.
    if (stays_open) remove_temporary_files(name_);
  });
  draft_.clear();
}

void ParallelFile::in_rounds(const Partition& partition, const std::function<void(Range)>& visit,
                             Index most) {
  const Range owned = partition.owned();
  const Index largest_share = partition.largest_share();
  for (Index done = 0; done < largest_share; done += most) {
    visit(overlap({owned.begin + done, owned.begin + done + most}, owned));
  }
}

}  // namespace aprelax::hdf5
