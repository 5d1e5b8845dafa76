#pragma once

#include <string>
#include <string_view>

#include "support/index.hpp"

namespace aprelax {

struct WideEncoding {
  const char* name = nullptr;
  std::string_view mark;
};

/// UTF-16 or UTF-32, judged by a file's first bytes; no name for any other.
WideEncoding wide_encoding(std::string_view bytes);

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16, UTF-32 or Windows-1252 (which
/// covers Latin-1), with or without a byte-order mark. Refuses what is not text.
std::string decode_text(std::string_view bytes);

/// A decoded file. Errors give only the reason; callers add the option and the file's name.
std::string read_text_file(const std::string& path, Index most_bytes);

}  // namespace aprelax
