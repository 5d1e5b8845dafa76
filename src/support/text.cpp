#include "support/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>

namespace aprelax {
namespace {

template <class... Format>
std::string number_text(double value, Format... format) {
  if (std::isnan(value)) return "nan";
  constexpr std::size_t kLongestNumber = 400;  // A double has up to 309 digits before its point.
  std::array<char, kLongestNumber> buffer{};
  const auto result = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...);
  return {buffer.data(), result.ptr};
}

}  // namespace

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> before(b.size() + 1);
  std::vector<std::size_t> last(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), std::size_t{0});
  for (std::size_t i = 1; i <= a.size(); ++i) {
    before.swap(last);
    last.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], before[j - 2] + 1);
      }
    }
  }
  return row.back();
}

std::string exact_text(double value) { return number_text(value); }

std::string exact_text(const std::vector<double>& values) {
  return join(names_of(values, [](double value) { return exact_text(value); }), ",");
}

std::string rounded_text(double value, int digits) {
  return number_text(value, std::chars_format::general, digits);
}

double rounded(double value, int digits) {
  return parse_number(rounded_text(value, digits)).value_or(value);
}

std::string scientific_text(double value, int decimals) {
  return number_text(value, std::chars_format::scientific, decimals);
}

std::string fixed_text(double value, int decimals) {
  return number_text(value, std::chars_format::fixed, decimals);
}

std::string duration_text(double seconds) {
  if (seconds < 1) return rounded_text(1e3 * seconds, 3) + " ms";
  if (seconds < 2 * 60) return rounded_text(seconds, 3) + " s";
  if (seconds < 2 * 3600) return rounded_text(seconds / 60, 3) + " min";
  if (seconds < 2 * 86400) return rounded_text(seconds / 3600, 3) + " h";
  return rounded_text(seconds / 86400, 3) + " days";
}

std::string bytes_text(double bytes) {
  constexpr std::array kUnits{"B", "kB", "MB", "GB", "TB", "PB"};
  constexpr double kRoundsToThousand = 999.5;  // Three digits would show this as 1e+03.
  std::size_t unit = 0;
  for (; bytes >= kRoundsToThousand && unit + 1 < kUnits.size(); ++unit) bytes /= 1000;
  return concat(rounded_text(bytes, 3), " ", kUnits[unit]);
}

std::string with_plain_minus(std::string_view text) {
  std::string plain(text);
  if (plain.find('\xe2') == std::string::npos) return plain;  // Each dash starts with this byte.
  for (const char* dash : {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"}) {
    plain = replace_all(plain, dash, "-");
  }
  return plain;
}

std::optional<double> parse_number(std::string_view text) {
  std::string plain = with_plain_minus(trimmed(text));
  if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
  std::ranges::replace_if(
      plain, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  double value = 0;
  const char* end = plain.data() + plain.size();
  const auto [stop, error] = std::from_chars(plain.data(), end, value);
  if (error != std::errc{} || stop != end || std::isnan(value)) return {};
  return value;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\v\f";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (true) {
    const std::size_t end = text.find(separator);
    parts.emplace_back(text.substr(0, end));
    if (end == std::string_view::npos) return parts;
    text.remove_prefix(end + 1);
  }
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < parts.size(); ++i) text.append(i > 0 ? separator : "") += parts[i];
  return text;
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  return result.append(text, done);
}

std::string align_left(std::string text, std::size_t width) {
  text.resize(std::max(width, text.size()), ' ');
  return text;
}

std::string align_right(const std::string& text, std::size_t width) {
  return std::string(width - std::min(width, text.size()), ' ') + text;
}

std::string printable(std::string_view text) {
  constexpr std::size_t kLongest = 200;  // A longer quotation would bury the message.
  constexpr std::string_view kHexDigits = "0123456789abcdef";
  std::size_t end = std::min(text.size(), kLongest);
  while (end > 0 && end < text.size() && (text[end] & 0xc0) == 0x80) --end;  // UTF-8 stays whole.
  std::string shown;
  for (const char c : text.substr(0, end)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < 0x20 || byte == 0x7f) {
      shown += {'\\', 'x', kHexDigits[byte / 16], kHexDigits[byte % 16]};
    } else {
      shown += c;
    }
  }
  return end < text.size() ? shown + "..." : shown;
}

std::string in_quotes(std::string_view text) { return concat("'", printable(text), "'"); }

std::string suggestion(std::string_view word, const std::vector<std::string>& names) {
  constexpr std::size_t kLongestCompared = 100;     // This bounds the cost of a huge word.
  constexpr std::size_t kLettersPerEdit = 3;        // With more edits, it is another word.
  constexpr std::size_t kShortestAbbreviation = 4;  // A shorter start would match by chance.
  const std::string lower = lower_case(word.substr(0, kLongestCompared));
  const std::size_t most_edits = std::max<std::size_t>(1, lower.size() / kLettersPerEdit);
  std::size_t best = most_edits + 1;
  std::string nearest;
  for (const std::string& name : names) {
    std::size_t distance = edit_distance(lower, lower_case(name));
    // An abbreviation or a longer form, such as -epsilon for -eps, counts as near enough.
    if (std::min(lower.size(), name.size()) >= kShortestAbbreviation &&
        (lower.starts_with(name) || name.starts_with(lower))) {
      distance = std::min(distance, most_edits);
    }
    if (distance < best) {
      best = distance;
      nearest = name;
    }
  }
  return nearest.empty() ? "" : concat("; did you mean ", nearest, "?");
}

}  // namespace aprelax
