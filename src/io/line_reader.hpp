#pragma once

#include <string>

#include "io/file_descriptor.hpp"
#include "support/index.hpp"

namespace aprelax {

/// Reads a text file of any size a line at a time, in the encodings of decode_text.
/// Errors give only the reason.
class LineReader {
 public:
  /// Where a line starts.
  struct Place {
    Index offset = 0;
    /// The number of the line before it.
    Index line = 0;
  };

  explicit LineReader(const std::string& path);

  /// False at the end of the file. The line lasts until the next call.
  bool next(std::string_view& line);
  [[nodiscard]] Place place() const { return place_; }
  void go_to(Place place) { place_ = place; }

 private:
  /// The bytes of the character unit at the current place; none at the end of the file.
  std::string_view peek();
  void fill_buffer();
  void decode_line();
  [[nodiscard]] unsigned code_of(std::string_view unit) const;

  FileDescriptor file_;
  /// The byte-order mark of a wide encoding, as long as its unit; else empty.
  std::string mark_;
  Place place_;
  std::string buffer_;
  Index buffer_offset_ = 0;
  /// It holds only printable ASCII, tabs and LF or CR LF, so its lines need no decoding.
  bool buffer_is_plain_ = false;
  std::string decoded_;
};

}  // namespace aprelax
