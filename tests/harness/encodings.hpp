#pragma once

#include <string>
#include <vector>

#include "support/text.hpp"

namespace aprelax::test {

/// ASCII text as editors and spreadsheets save it.
inline std::vector<std::string> saved_forms(const std::string& text) {
  const std::string windows = replace_all(text, "\n", "\r\n");
  std::string little;
  std::string big;
  for (const char c : windows) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  return {text,
          windows,
          replace_all(text, "\n", "\r"),
          "\xef\xbb\xbf" + text,
          std::string(trimmed(text)),
          "\xff\xfe" + little,
          "\xfe\xff" + big,
          little,
          "# caf\xe9\n" + text};
}

}  // namespace aprelax::test
