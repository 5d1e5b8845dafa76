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

void LineReader::fill_buffer() {
  constexpr Index kBufferBytes = 65536;  // One read then serves many lines.
  buffer_.resize(kBufferBytes);
  const ssize_t count = pread(file_.get(), buffer_.data(), kBufferBytes, place_.offset);
  if (count < 0) refuse(system_reason());
  buffer_.resize(count);
  buffer_offset_ = place_.offset;

  // This loop has no branches, so that it is vectorised.
  const char* bytes = buffer_.data();
  const auto flag = [](bool holds) { return static_cast<unsigned char>(holds); };
  unsigned char unusual = 0;
  for (Index i = 0; i + 1 < count; ++i) {
    const auto c = static_cast<signed char>(bytes[i]);
    const auto usual =
        static_cast<unsigned char>(flag(c >= ' ') | flag(c == '\t') | flag(c == '\n') |
                                   (flag(c == '\r') & flag(bytes[i + 1] == '\n')));
    unusual |= usual ^ 1U;
  }
  buffer_is_plain_ = unusual == 0;
}

std::string_view LineReader::peek() {
  const Index width = std::max<Index>(1, std::ssize(mark_));
  if (place_.offset < buffer_offset_ ||
      place_.offset + width > buffer_offset_ + std::ssize(buffer_)) {
    fill_buffer();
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

bool LineReader::next(std::string_view& line) {
  if (peek().empty()) return false;
  ++place_.line;
  if (buffer_is_plain_ && mark_.empty()) {
    const std::string_view rest = std::string_view(buffer_).substr(place_.offset - buffer_offset_);
    if (const std::size_t end = rest.find('\n'); end != std::string_view::npos) {
      line = rest.substr(0, end > 0 && rest[end - 1] == '\r' ? end - 1 : end);
      place_.offset += static_cast<Index>(end) + 1;
      return true;
    }
  }
  decode_line();
  line = decoded_;
  return true;
}

void LineReader::decode_line() {
  constexpr std::size_t kLongestLine = 1'000'000;  // A file without line ends must not fill memory.
  decoded_.clear();
  std::string bytes = mark_;
  bool plain = true;
  for (std::string_view unit = peek(); !unit.empty(); unit = peek()) {
    const unsigned code = code_of(unit);
    place_.offset += std::ssize(unit);
    if (code == '\r' && code_of(peek()) == '\n') continue;
    if (code == '\n' || code == '\r') break;
    plain = plain && code < 0x80 && code != 0 && code != 0x1a;
    decoded_ += static_cast<char>(code);
    bytes += unit;
    if (decoded_.size() > kLongestLine)
      refuse("line ", place_.line, " has over ", kLongestLine, " characters");
  }
  if (!plain) decoded_ = decode_text(bytes);
}

}  // namespace aprelax
