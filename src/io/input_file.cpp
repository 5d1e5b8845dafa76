#include "io/input_file.hpp"

#include <array>

#include "io/checkpoint_file.hpp"
#include "io/output_file.hpp"
#include "io/shared_names.hpp"
#include "support/error.hpp"

namespace aprelax::hdf5 {
namespace {

bool is_true(htri_t answer) {
  check(answer);
  return answer > 0;
}

Handle open_scalar(hid_t file, const std::string& name) {
  Handle attribute(H5Aopen(file, name.c_str(), H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1)
    refuse("it is not one value");
  return attribute;
}

}  // namespace

template <class Work>
auto InputFile::checked(const std::string& what, Work work) const {
  const QuietErrors quiet;
  try {
    return work();
  } catch (const Error& error) {
    reject(concat(what, " is damaged or cut short (", printable(error.what()), ")"));
  }
}

void InputFile::reject(const std::string& reason) const {
  refuse(option_, ": cannot use ", in_quotes(path_), ": ", reason);
}

bool InputFile::is_hdf5(const std::string& path) {
  std::array<char, 4> start{};
  const FileDescriptor file(path, O_RDONLY | O_NONBLOCK);
  return pread(file.get(), start.data(), start.size(), 0) == 4 &&
         std::string_view(start.data(), start.size()) == "\x89HDF";
}

std::shared_ptr<const InputFile> InputFile::open_on_all_ranks(const Communicator& comm,
                                                              const ResultPath& path, Kind kind) {
  const FreshLink link(comm, path.target());
  std::shared_ptr<const InputFile> file;
  comm.agree(
      [&] { file = std::make_shared<InputFile>(path.option, path.path, kind, link.name()); });
  if (!is_same_on_all_ranks(comm, FileDescriptor(link.name(), O_RDONLY)))
    file->reject(kRanksSeeDifferentFiles);
  return file;
}

InputFile::InputFile(std::string option, std::string path, Kind kind, const std::string& other_name)
    : option_(std::move(option)), path_(std::move(path)) {
  const std::string& name = other_name.empty() ? path_ : other_name;
  if (!is_hdf5(name)) reject("it is not an HDF5 file, or cannot be read");
  file_ = checked("it",
                  [&] { return Handle(H5Fopen(name.c_str(), H5F_ACC_RDONLY, unlocked_access())); });
  const bool wants_checkpoint =
      kind == Kind::either ? has_attribute("checksum") : kind == Kind::checkpoint;
  if (!has_attribute("format_version")) reject("it is not a file of aprelax");
  if (has_attribute("checksum") != wants_checkpoint) {
    reject(wants_checkpoint ? "it is not a checkpoint"
                            : "it is a checkpoint, for -checkpoint and -resume");
  }
  const double format = number("format_version");
  const Index newest_format = wants_checkpoint ? kCheckpointFormat : kOutputFormat;
  if (!(format >= 1 && format <= static_cast<double>(newest_format))) {
    reject(concat("it has format ", format, ", and this version reads up to ", newest_format,
                  "; use a newer aprelax"));
  }
}

bool InputFile::has_dataset(const std::string& name) const {
  // HDF5 fails if a group on the way is missing.
  const std::size_t slash = name.rfind('/');
  if (slash != std::string::npos && !has_dataset(name.substr(0, slash))) return false;
  return checked("/" + name, [&] { return is_true(H5Lexists(file_, name.c_str(), H5P_DEFAULT)); });
}

bool InputFile::has_attribute(const std::string& name) const {
  return checked("it", [&] { return is_true(H5Aexists(file_, name.c_str())); });
}

std::vector<Index> InputFile::shape(const std::string& dataset) const {
  return checked("/" + dataset, [&] {
    const Handle space(H5Dget_space(Handle(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT))));
    std::array<hsize_t, H5S_MAX_RANK> extents{};
    const int dimensions = H5Sget_simple_extent_dims(space, extents.data(), nullptr);
    check(dimensions);
    return std::vector<Index>(extents.begin(), extents.begin() + dimensions);
  });
}

void InputFile::read(const std::string& dataset, Index row, Range columns, double* values) const {
  checked("/" + dataset, [&] {
    const Handle opened(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
    const Selection part(opened, row, columns);
    check(H5Dread(opened, H5T_NATIVE_DOUBLE, part.in_memory, part.in_file, H5P_DEFAULT, values));
  });
}

void InputFile::read_all(const std::string& dataset, double* values) const {
  checked("/" + dataset, [&] {
    const Handle opened(H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT));
    check(H5Dread(opened, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
  });
}

double InputFile::number(const std::string& attribute) const {
  return checked("the attribute " + attribute, [&] {
    double value = 0;
    check(H5Aread(open_scalar(file_, attribute), H5T_NATIVE_DOUBLE, &value));
    return value;
  });
}

std::string InputFile::text(const std::string& attribute) const {
  return checked("the attribute " + attribute, [&] {
    const Handle opened = open_scalar(file_, attribute);
    const Handle type(H5Aget_type(opened));
    if (H5Tget_class(type) != H5T_STRING) refuse("it is not text");
    std::string value;
    if (H5Tis_variable_str(type) > 0) {
      char* characters = nullptr;
      check(H5Aread(opened, type, &characters));
      if (characters != nullptr) value = characters;
      check(H5free_memory(characters));
    } else {
      value.resize(H5Tget_size(type));
      check(H5Aread(opened, type, value.data()));
    }
    return value.substr(0, value.find('\0'));
  });
}

}  // namespace aprelax::hdf5
