#include "io/text_file.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <memory>
#include <optional>

#include "io/file_descriptor.hpp"
#include "io/result_path.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return {};
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  // iconv does not write to its input, whatever its signature says.
  char* in = const_cast<char*>(bytes.data());
  std::size_t in_left = bytes.size();
  std::string text;
  std::array<char, 4096> buffer{};
  while (in_left > 0) {
    char* out = buffer.data();
    std::size_t out_left = buffer.size();
    const std::size_t result = iconv(converter.get(), &in, &in_left, &out, &out_left);
    if (result == static_cast<std::size_t>(-1) && errno != E2BIG) return {};
    text.append(buffer.data(), out);
  }
  return text;
}

}  // namespace

WideEncoding wide_encoding(std::string_view bytes) {
  for (const WideEncoding& each : {WideEncoding{"UTF-32LE", "\xff\xfe\0\0"sv},
                                   {"UTF-32BE", "\0\0\xfe\xff"sv},
                                   {"UTF-16LE", "\xff\xfe"},
                                   {"UTF-16BE", "\xfe\xff"}}) {
    if (bytes.starts_with(each.mark)) return each;
  }
  // Without a byte-order mark, the zero byte of an ASCII first character shows the order.
  if (bytes.size() > 1 && bytes[1] == 0) return {"UTF-16LE", "\xff\xfe"};
  if (bytes.size() > 1 && bytes[0] == 0) return {"UTF-16BE", "\xfe\xff"};
  return {};
}

std::string decode_text(std::string_view bytes) {
  const char* wide = wide_encoding(bytes).name;
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.remove_prefix(3);
  std::optional<std::string> decoded;
  for (const char* encoding : {"UTF-8", "CP1252", "ISO-8859-1"}) {
    if (!decoded) decoded = to_utf8(bytes, wide != nullptr ? wide : encoding);
  }
  if (!decoded || decoded->find('\0') != std::string::npos) refuse("it is not a text file");

  std::string text = std::move(*decoded);
  if (text.ends_with('\x1a')) text.pop_back();  // DOS ends a file with this mark.
  for (const char* invisible : {"\ufeff", "\u200b"}) text = replace_all(text, invisible, "");
  for (const char* space : {"\u00a0", "\u202f", "\u2009"}) text = replace_all(text, space, " ");
  for (const char* end : {"\r\r\n", "\r\n", "\r"}) text = replace_all(text, end, "\n");
  return text;
}

std::string read_text_file(const std::string& path, Index most_bytes) {
  const FileDescriptor file(path, O_RDONLY);
  if (!file.is_open()) refuse(system_reason());
  std::string bytes;
  std::array<char, 65536> buffer{};
  while (true) {
    const ssize_t count = read(file.get(), buffer.data(), buffer.size());
    if (count == 0) return decode_text(bytes);
    if (count < 0 && errno != EINTR) refuse(system_reason());
    if (count > 0) bytes.append(buffer.data(), count);
    if (std::ssize(bytes) > most_bytes) {
      refuse("it is larger than the limit of ", bytes_text(static_cast<double>(most_bytes)));
    }
  }
}

}  // namespace aprelax
