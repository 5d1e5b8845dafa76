#include <cmath>

#include "io/cell_source.hpp"
#include "io/input_file.hpp"
#include "io/shared_names.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

hdf5::InputFile open_output(const std::string& path) {
  return {"-initial_file", path, hdf5::Kind::output};
}

class SnapshotSource final : public CellSource {
 public:
  SnapshotSource(const std::string& path, const WantedFields& wanted)
      : name_(printable(path)), file_(open_output(path)), fields_(wanted.names) {
    if (wanted.points) file_.reject("it holds cell averages, so -initial_points does not apply");
    const std::vector<Index> times = file_.shape("time");
    const std::vector<Index> cells = file_.shape("x");
    if (times.size() != 1 || cells.size() != 1 || cells[0] < 1)
      file_.reject("/time or /x is not a list");
    cell_count = cells[0];
    time = NAN;
    for (snapshot_ = times[0]; std::isnan(time) && snapshot_ > 0;) {
      --snapshot_;
      file_.read("time", 0, {snapshot_, snapshot_ + 1}, &time);
    }
    if (!std::isfinite(time) || time < 0) file_.reject("it holds no finished snapshot");

    std::vector shape{times[0], cell_count};
    if (wanted.has_velocities && file_.has_dataset("v") && file_.shape("v").size() == 1) {
      velocities.resize(file_.shape("v")[0]);
      file_.read("v", 0, {0, std::ssize(velocities)}, velocities.data());
      shape.insert(shape.begin() + 1, std::ssize(velocities));
    }
    for (const std::string& field : fields_) {
      present.push_back(file_.has_dataset(field));
      if (!present.back() && present.size() <= wanted.required) {
        file_.reject(
            concat("it has no field ", field, ": its model is ", in_quotes(file_.text("model"))));
      }
      if (present.back() && file_.shape(field) != shape) {
        file_.reject(concat("/", field, " does not match /time and /x"));
      }
    }
    if (cell_count == 1) return;
    double first = 0;
    double last = 0;
    file_.read("x", 0, {0, 1}, &first);
    file_.read("x", 0, {cell_count - 1, cell_count}, &last);
    const double dx = (last - first) / static_cast<double>(cell_count - 1);
    if (!(dx > 0) || !std::isfinite(dx)) file_.reject("/x does not increase");
    grid = Grid{first - dx / 2, last + dx / 2, cell_count};
    constexpr double kStoredXError = 1e-13;  // It must exceed the rounding of the centres.
    doubt = kStoredXError * (std::abs(first) + std::abs(last));
  }

  void read(Range cells, Rows fields) const override {
    const Index rows = std::max<Index>(std::ssize(velocities), 1);
    for (Index k = 0; k < rows * std::ssize(fields_); ++k) {
      if (present[k / rows])
        file_.read(fields_[k / rows], snapshot_ * rows + k % rows, cells, fields[k]);
    }
  }

  [[nodiscard]] std::string place_of(Index cell) const override {
    return concat(name_, ", cell ", cell, ": ");
  }

 private:
  std::string name_;
  hdf5::InputFile file_;
  std::vector<std::string> fields_;
  Index snapshot_ = 0;
};

}  // namespace

std::shared_ptr<CellSource> open_last_snapshot(const std::string& path, const WantedFields& wanted,
                                               const Communicator& comm) {
  std::shared_ptr<CellSource> source;
  comm.agree([&] { source = std::make_shared<SnapshotSource>(path, wanted); });
  require_one_initial_file(path, comm);
  return source;
}

void require_one_initial_file(const std::string& path, const Communicator& comm) {
  if (comm.size() > 1 && !is_same_on_all_ranks(comm, FileDescriptor(path, O_RDONLY | O_NONBLOCK))) {
    refuse("-initial_file: cannot use ", in_quotes(path), ": ", kRanksSeeDifferentFiles);
  }
}

std::optional<std::string> stored_options(const std::string& path, const Communicator& comm) {
  bool is_hdf5 = comm.is_root() && hdf5::InputFile::is_hdf5(path);
  comm.broadcast(is_hdf5);
  if (!is_hdf5) return {};
  std::string options;
  comm.on_root([&] { options = open_output(path).text("options"); });
  comm.broadcast(options);
  return options;
}

}  // namespace aprelax
