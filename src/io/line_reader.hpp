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

  /// False at the end of the file.
  bool next(std::string& line);
  [[nodiscard]] Place place() const { return place_; }
  void go_to(Place place) { place_ = place; }

 private:
  /// The bytes of the character unit at the current place; none at the end of the file.
  std::string_view peek();
  /// The quick way, for a line of plain ASCII that lies whole in the buffer.
  bool take_plain_line(std::string& line);
  [[nodiscard]] unsigned code_of(std::string_view unit) const;

  FileDescriptor file_;
  /// The byte-order mark of a wide encoding, as long as its unit; else empty.
  std::string mark_;
  Place place_;
  std::string buffer_;
  Index buffer_offset_ = 0;
};

}  // namespace aprelax
