#pragma once

#include <hdf5.h>

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "io/attribute.hpp"
#include "support/index.hpp"

/// Checked, owning wrappers of the HDF5 calls that we use. A failure throws an Error that holds
/// only the reason; callers add the file's name.
namespace aprelax::hdf5 {

void check(std::int64_t result);

/// Owns any HDF5 identifier.
class Handle {
 public:
  Handle() = default;
  explicit Handle(hid_t id) : id_(id) { check(id); }
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Handle();

  operator hid_t() const { return id_; }
  /// For files, whose last writes happen on closing and can fail.
  void close();
  /// Gives the identifier up without closing it.
  void abandon() { id_ = H5I_INVALID_HID; }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

/// While alive, HDF5 does not print its error stack.
class QuietErrors {
 public:
  QuietErrors();
  ~QuietErrors();
  QuietErrors(const QuietErrors&) = delete;
  QuietErrors& operator=(const QuietErrors&) = delete;

 private:
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
  bool silenced_ = false;
};

/// Access by one process. Without locks, which fail on some parallel file systems.
Handle unlocked_access();

/// A new file whose metadata has checksums, and no time stamps.
Handle create_file(const std::string& name);

/// A contiguous float64 dataset with its space reserved, so that writing it changes no metadata.
Handle create_dataset(hid_t file, const std::string& name, const std::vector<Index>& shape);

void write_attribute(hid_t object, const Attribute& attribute);
/// As a string of fixed length, which avoids the one part of a file that has no checksum of its
/// own.
void write_fixed_text(hid_t object, const std::string& name, const std::string& text);

/// `columns` of one row of a 2D dataset, or of a 1D dataset. They may be empty.
struct Selection {
  Selection(hid_t dataset, Index row, Range columns);

  Handle in_file;
  Handle in_memory;
};

void write_part(hid_t dataset, Index row, Range columns, const double* values);

}  // namespace aprelax::hdf5
