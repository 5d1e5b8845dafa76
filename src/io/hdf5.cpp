#include "io/hdf5.hpp"

#include <array>

#include "support/error.hpp"

namespace aprelax::hdf5 {
namespace {

/// Returns the innermost entry of the error stack, or just the system's message if it quotes one.
std::string last_reason() {
  std::string reason;
  const auto take_first = [](unsigned position, const H5E_error2_t* entry, void* text) -> herr_t {
    if (position == 0 && entry->desc != nullptr) *static_cast<std::string*>(text) = entry->desc;
    return 0;
  };
  if (H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_first, &reason) < 0 || reason.empty()) {
    return "HDF5 gave no reason";
  }
  constexpr std::string_view kQuote = "error message = '";
  if (const auto at = reason.find(kQuote); at != std::string::npos) {
    reason.erase(0, at + kQuote.size());
    return reason.substr(0, reason.find('\''));
  }
  return replace_all(reason, "\n", " ");
}

Handle text_type(std::size_t size) {
  Handle type(H5Tcopy(H5T_C_S1));
  check(H5Tset_size(type, size));
  check(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

void write_scalar(hid_t object, const std::string& name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  check(H5Awrite(attribute, type, value));
}

}  // namespace

void check(std::int64_t result) {
  if (result < 0) fail(Status::write_failed, last_reason());
}

Handle::~Handle() {
  if (id_ >= 0) H5Idec_ref(id_);
}

void Handle::close() {
  if (id_ >= 0) check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID)));
}

QuietErrors::QuietErrors() {
  // This fails if the caller's printer uses HDF5's old interface, which then stays in place.
  silenced_ = H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_) >= 0 &&
              H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr) >= 0;
}

QuietErrors::~QuietErrors() {
  if (silenced_) H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_);
}

Handle unlocked_access() {
  Handle access(H5Pcreate(H5P_FILE_ACCESS));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERS_RELEASE >= 7)
  check(H5Pset_file_locking(access, false, true));
#endif
  return access;
}

Handle create_file(const std::string& name) {
  const Handle access = unlocked_access();
  // Later formats mark a file as open, and after a kill that mark keeps it from opening again.
  check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  const Handle creation(H5Pcreate(H5P_FILE_CREATE));
  check(H5Pset_obj_track_times(creation, false));
  return Handle(H5Fcreate(name.c_str(), H5F_ACC_TRUNC, creation, access));
}

Handle create_dataset(hid_t file, const std::string& name, const std::vector<Index>& shape) {
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr));
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  check(H5Pset_obj_track_times(creation, false));
  for (auto slash = name.find('/'); slash != std::string::npos; slash = name.find('/', slash + 1)) {
    const std::string group = name.substr(0, slash);
    if (H5Lexists(file, group.c_str(), H5P_DEFAULT) <= 0) {
      const Handle untimed(H5Pcreate(H5P_GROUP_CREATE));
      check(H5Pset_obj_track_times(untimed, false));
      Handle(H5Gcreate2(file, group.c_str(), H5P_DEFAULT, untimed, H5P_DEFAULT)).close();
    }
  }
  return Handle(
      H5Dcreate2(file, name.c_str(), H5T_IEEE_F64LE, space, H5P_DEFAULT, creation, H5P_DEFAULT));
}

void write_tables(hid_t file, const Tables& tables) {
  for (const auto& [name, table] : tables) {
    const Handle dataset = create_dataset(file, "tables/" + name, {std::ssize(table->rows), 2});
    check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, table->rows.data()));
  }
}

void write_attribute(hid_t object, const Attribute& attribute) {
  if (const auto* count = std::get_if<Index>(&attribute.value)) {
    write_scalar(object, attribute.name, H5T_NATIVE_INT64, count);
  } else if (const auto* number = std::get_if<double>(&attribute.value)) {
    write_scalar(object, attribute.name, H5T_NATIVE_DOUBLE, number);
  } else {
    const char* text = std::get<std::string>(attribute.value).c_str();
    write_scalar(object, attribute.name, text_type(H5T_VARIABLE), &text);
  }
}

void write_fixed_text(hid_t object, const std::string& name, const std::string& text) {
  write_scalar(object, name, text_type(text.size() + 1), text.c_str());
}

Selection::Selection(hid_t dataset, Index row, Range columns) : in_file(H5Dget_space(dataset)) {
  const int dimensions = H5Sget_simple_extent_ndims(in_file);
  if (dimensions < 1 || dimensions > 3) fail(Status::write_failed, "a dataset has the wrong shape");
  std::array<hsize_t, 3> shape{1, 1, 1};
  check(H5Sget_simple_extent_dims(in_file, &shape.at(3 - dimensions), nullptr));
  const auto flat = static_cast<hsize_t>(row);
  const hsize_t inner = dimensions == 3 ? std::max<hsize_t>(shape[1], 1) : flat + 1;
  const std::array start{flat / inner, flat % inner, static_cast<hsize_t>(columns.begin)};
  const std::array count{hsize_t{1}, hsize_t{1},
                         static_cast<hsize_t>(std::max<Index>(columns.size(), 1))};
  in_memory = Handle(H5Screate_simple(1, &count[2], nullptr));
  if (columns.empty()) {
    check(H5Sselect_none(in_file));
    check(H5Sselect_none(in_memory));
  } else {
    check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &start.at(3 - dimensions), nullptr,
                              &count.at(3 - dimensions), nullptr));
  }
}

void write_part(hid_t dataset, Index row, Range columns, const double* values) {
  const Selection part(dataset, row, columns);
  check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, part.in_memory, part.in_file, H5P_DEFAULT, values));
}

}  // namespace aprelax::hdf5
