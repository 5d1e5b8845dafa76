#pragma once

#include <string>
#include <string_view>

#include "support/index.hpp"

namespace aprelax {

struct WideEncoding {
  const char* name = nullptr;
  std::string_view mark;
};

/// Recognises UTF-16 or UTF-32 by a file's first bytes. For any other encoding the name is null.
WideEncoding wide_encoding(std::string_view bytes);

/// Converts UTF-8, UTF-16, UTF-32 or Windows-1252 (which covers Latin-1), with or without a
/// byte-order mark, to UTF-8 with "\n" line ends and plain spaces. Refuses what is not text.
std::string decode_text(std::string_view bytes);

/// Reads and decodes a file. Errors give only the reason, and callers add the option and the path.
std::string read_text_file(const std::string& path, Index most_bytes);

}  // namespace aprelax
