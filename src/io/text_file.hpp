#pragma once

#include <string>
#include <string_view>

#include "support/index.hpp"

namespace aprelax {

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16, UTF-32 or Windows-1252 (which
/// covers Latin-1), with or without a byte-order mark. Refuses what is not text.
std::string decode_text(std::string_view bytes);

/// A decoded file. Errors give only the reason; callers add the option and the file's name.
std::string read_text_file(const std::string& path, Index most_bytes);

}  // namespace aprelax
