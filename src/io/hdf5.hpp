#pragma once

#include <hdf5.h>

#include <string>
#include <utility>
#include <vector>

#include "io/attribute.hpp"
#include "support/index.hpp"
#include "support/table.hpp"

/// These wrappers own HDF5's objects and check its calls. A failure throws an Error that holds only
/// the reason, and callers add the file's name.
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
  /// Reports a failure, unlike the destructor. Files need this, since closing them writes.
  void close();
  /// Gives the identifier up without closing it.
  void abandon() { id_ = H5I_INVALID_HID; }

 private:
  hid_t id_ = H5I_INVALID_HID;
};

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

/// Returns the properties for access by one process, without locks: some file systems lack them.
Handle unlocked_access();

/// Creates a file whose metadata has checksums and no time stamps.
Handle create_file(const std::string& name);

/// Creates a contiguous float64 dataset and reserves its space, so writing changes no metadata.
Handle create_dataset(hid_t file, const std::string& name, const std::vector<Index>& shape);

void write_attribute(hid_t object, const Attribute& attribute);
/// Writes a string of fixed length, since HDF5 keeps no checksum for those of variable length.
void write_fixed_text(hid_t object, const std::string& name, const std::string& text);

/// Writes each table to /tables/NAME.
void write_tables(hid_t file, const Tables& tables);

/// Selects `columns`, which may be empty, in one row. All dimensions but the last count as rows.
struct Selection {
  Selection(hid_t dataset, Index row, Range columns);

  Handle in_file;
  Handle in_memory;
};

void write_part(hid_t dataset, Index row, Range columns, const double* values);

}  // namespace aprelax::hdf5
