#include "io/line_reader.hpp"

#include <algorithm>

#include "io/result_path.hpp"
#include "io/text_file.hpp"
#include "support/error.hpp"

namespace aprelax {

LineReader::LineReader(const std::string& path) : file_(path, O_RDONLY | O_NONBLOCK) {
  if (!file_.is_open()) refuse(system_reason());
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) refuse("it is not a regular file");
  peek();
  mark_ = wide_encoding(buffer_).mark;
}

std::string_view LineReader::peek() {
  constexpr Index kBufferBytes = 65536;
  const Index width = std::max<Index>(1, std::ssize(mark_));
  if (place_.offset < buffer_offset_ ||
      place_.offset + width > buffer_offset_ + std::ssize(buffer_)) {
    buffer_.resize(kBufferBytes);
    const ssize_t count = pread(file_.get(), buffer_.data(), kBufferBytes, place_.offset);
    if (count < 0) refuse(system_reason());
    buffer_.resize(count);
    buffer_offset_ = place_.offset;
  }
  return std::string_view(buffer_).substr(place_.offset - buffer_offset_, width);
}

unsigned LineReader::code_of(std::string_view unit) const {
  const bool little_endian = mark_.starts_with('\xff');
  unsigned code = 0;
  for (std::size_t i = 0; i < unit.size(); ++i) {
    code = code << 8U | static_cast<unsigned char>(unit[little_endian ? unit.size() - 1 - i : i]);
  }
  return code;
}

bool LineReader::take_plain_line(std::string& line) {
  constexpr std::size_t kSearched = 4096;
  std::string_view text =
      std::string_view(buffer_).substr(place_.offset - buffer_offset_, kSearched);
  const std::size_t end = text.find('\n');
  if (!mark_.empty() || end == std::string_view::npos) return false;
  text = text.substr(0, end);
  if (text.ends_with('\r')) text.remove_suffix(1);
  unsigned char unusual = 0;  // no early exit, so that the loop is vectorised
  for (const char c : text) {
    unusual |= static_cast<unsigned char>(static_cast<signed char>(c) < ' ' && c != '\t');
  }
  if (unusual != 0) return false;
  line = text;
  place_.offset += static_cast<Index>(end) + 1;
  return true;
}

bool LineReader::next(std::string& line) {
  constexpr std::size_t kLongestLine = 1'000'000;
  line.clear();
  if (peek().empty()) return false;
  ++place_.line;
  if (take_plain_line(line)) return true;
  std::string bytes = mark_;
  bool plain = true;
  for (std::string_view unit = peek(); !unit.empty(); unit = peek()) {
    const unsigned code = code_of(unit);
    place_.offset += std::ssize(unit);
    if (code == '\r' && code_of(peek()) == '\n') continue;
    if (code == '\n' || code == '\r') break;
    plain = plain && code < 0x80 && code != 0 && code != 0x1a;
    line += static_cast<char>(code);
    bytes += unit;
    if (line.size() > kLongestLine)
      refuse("line ", place_.line, " has over ", kLongestLine, " characters");
  }
  if (!plain) line = decode_text(bytes);
  return true;
}

}  // namespace aprelax
