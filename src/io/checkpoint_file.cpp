#include "io/checkpoint_file.hpp"

#include <array>

#include "io/input_file.hpp"
#include "io/parallel_file.hpp"
#include "parallel/log_event.hpp"
#include "support/checksum.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

constexpr std::array kArrayNames{"state", "coarse"};

/// The format gives the text, and each of this many rows per array, 2^41 positions in the checksum.
/// Further rows share theirs with the next array, up to a number whose positions still fit.
constexpr Index kMostRows = Index{1} << 20;
constexpr Index kRowsPerArray = 4096;
constexpr Index first_position(Index array, Index row) {
  return (1 + kRowsPerArray * array + row) << 41;
}

std::string total_checksum(Checksum mine, const std::string& text, const Communicator& comm) {
  if (comm.is_root()) mine.add(0, text);
  return to_text(comm.reduced(mine.sum, MPI_SUM));
}

}  // namespace

void write_checkpoint(const Communicator& comm, const ResultPath& path, const std::string& options,
                      const Notes& notes, const std::vector<DistributedRows>& arrays,
                      const Tables& tables) {
  const LogEvent event(Event::checkpoint);
  Checksum mine;
  for (Index n = 0; n < std::ssize(arrays); ++n) {
    const Range owned = arrays[n].partition.owned();
    for (Index row = 0; row < arrays[n].row_count; ++row) {
      mine.add(first_position(n, row) + owned.begin, arrays[n].rows[row], owned.size());
    }
  }
  // Only rank 0's text is written, so only that enters the checksum.
  const std::string progress = notes.lines();
  const std::string checksum = total_checksum(mine, options + progress, comm);

  hdf5::ParallelFile file(comm, path, [&](hid_t draft) {
    hdf5::write_attribute(draft, {"format_version", kCheckpointFormat});
    hdf5::write_fixed_text(draft, "version", APRELAX_VERSION);
    hdf5::write_fixed_text(draft, "options", options);
    hdf5::write_fixed_text(draft, "progress", progress);
    hdf5::write_fixed_text(draft, "checksum", checksum);
    hdf5::write_tables(draft, tables);
    for (std::size_t n = 0; n < arrays.size(); ++n) {
      hdf5::create_dataset(draft, kArrayNames.at(n),
                           {arrays[n].row_count, arrays[n].partition.cells()});
    }
  });
  for (std::size_t n = 0; n < arrays.size(); ++n) {
    const DistributedRows& array = arrays[n];
    for (Index row = 0; row < array.row_count; ++row) {
      hdf5::ParallelFile::in_rounds(array.partition, [&](Range cells) {
        const Index offset = cells.empty() ? 0 : cells.begin - array.partition.owned().begin;
        file.write(kArrayNames.at(n), row, cells, array.rows[row] + offset);
      });
    }
  }
  file.close();
  file.publish();
}

SavedCheckpoint::SavedCheckpoint(const Communicator& comm, const ResultPath& path) {
  const LogEvent event(Event::checkpoint);
  Checksum mine;
  std::string progress;
  std::string checksum;
  file_ = hdf5::InputFile::open_on_all_ranks(comm, path, hdf5::Kind::checkpoint);
  comm.agree([&] {
    format = static_cast<Index>(file_->number("format_version"));
    options = file_->text("options");
    progress = file_->text("progress");
    checksum = file_->text("checksum");
    std::vector<double> values(hdf5::ParallelFile::kCellsPerWrite);
    for (Index n = 0; n < std::ssize(kArrayNames) && file_->has_dataset(kArrayNames.at(n)); ++n) {
      const std::vector<Index> shape = file_->shape(kArrayNames.at(n));
      if (shape.size() != 2 || shape[0] > kMostRows)
        file_->reject("its arrays have the wrong shape");
      const Range cells = comm.even_share(shape[1]);
      for (Index row = 0; row < shape[0]; ++row) {
        for_each_piece(cells, std::ssize(values), [&](Range piece) {
          file_->read(kArrayNames.at(n), row, piece, values.data());
          mine.add(first_position(n, row) + piece.begin, values.data(), piece.size());
        });
      }
    }
  });
  if (total_checksum(mine, options + progress, comm) != checksum) {
    file_->reject("it is damaged (its checksum is wrong); restore it, or delete it to start again");
  }
  notes = Notes(progress);
}

void SavedCheckpoint::read(int number, const DistributedRows& array) const {
  const LogEvent event(Event::checkpoint);
  array.partition.comm().agree([&] {
    const char* name = kArrayNames.at(number);
    const std::vector<Index> shape = file_->shape(name);

    if (shape.at(0) < array.row_count || shape.at(1) != array.partition.cells()) {
      file_->reject("its arrays do not fit this run");
    }
    for (Index row = 0; row < array.row_count; ++row) {
      file_->read(name, row, array.partition.owned(), array.rows[row]);
    }
  });
}

}  // namespace aprelax
