#pragma once

#include <concepts>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace aprelax {

/// Returns the shortest text that reads back as the same double. A list is joined by commas.
std::string exact_text(double value);
std::string exact_text(const std::vector<double>& values);
/// Writes `digits` significant digits, as printf's %g does.
std::string rounded_text(double value, int digits = 6);
/// Rounds to `digits` significant decimal digits.
double rounded(double value, int digits);
std::string scientific_text(double value, int decimals);
std::string fixed_text(double value, int decimals);
std::string duration_text(double seconds);
std::string bytes_text(double bytes);

/// Replaces the minus signs and dashes that come with pasted text by "-".
std::string with_plain_minus(std::string_view text);

/// Parses the whole of `text` as a double. It accepts "inf", "+1" and Fortran's "1D-3", but not NaN
/// or a number that would overflow or underflow to zero.
std::optional<double> parse_number(std::string_view text);

inline std::string_view to_text(std::string_view text) { return text; }
inline std::string to_text(double value) { return rounded_text(value); }
std::string to_text(std::integral auto value) { return std::to_string(value); }

template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  (text.append(to_text(parts)), ...);
  return text;
}

/// Returns text such as "1 rank" or "2 ranks".
std::string counted(std::integral auto count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

/// Returns the name of each item, as a member or a function gives it.
template <class Items, class Name>
std::vector<std::string> names_of(const Items& items, Name name) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const auto& item : items) names.emplace_back(std::invoke(name, item));
  return names;
}

std::string lower_case(std::string_view text);
std::string_view trimmed(std::string_view text);
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::string align_left(std::string text, std::size_t width);
std::string align_right(const std::string& text, std::size_t width);
/// Makes a user's text fit a one-line message: it escapes control characters and cuts long text.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

/// Counts the fewest insertions, deletions, changes and swaps of neighbours that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b);
/// Returns "; did you mean NAME?" if `word` is a likely misspelling of one of `names`, or else "".
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

}  // namespace aprelax
