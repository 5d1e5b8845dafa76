#pragma once

#include <string>

#include "io/file_descriptor.hpp"
#include "support/index.hpp"

namespace aprelax {

/// Reads a file of any size by lines, in the encodings of decode_text. Errors give only the reason.
class LineReader {
 public:
  /// Holds the offset at which a line starts, and the number of the line before it.
  struct Place {
    Index offset = 0;
    Index line = 0;
  };

  explicit LineReader(const std::string& path);

  /// Returns false at the end of the file. The line stays valid until the next call.
  bool next(std::string_view& line);
  [[nodiscard]] Place place() const { return place_; }
  void go_to(Place place) { place_ = place; }

 private:
  /// Returns the bytes of the code unit at the current place, or none at the end of the file.
  std::string_view peek();
  void fill_buffer();
  void decode_line();
  [[nodiscard]] unsigned code_of(std::string_view unit) const;

  FileDescriptor file_;
  /// A wide encoding has a byte-order mark as long as its code unit. Otherwise this is empty.
  std::string mark_;
  Place place_;
  std::string buffer_;
  Index buffer_offset_ = 0;
  /// A plain buffer has only printable ASCII, tabs and LF or CR LF, so it needs no decoding.
  bool buffer_is_plain_ = false;
  std::string decoded_;
};

}  // namespace aprelax
