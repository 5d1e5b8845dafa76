#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace aprelax {

/// The shortest text that reads back as the same double.
std::string exact_text(double value);
/// The same for a list, with commas.
std::string exact_text(const std::vector<double>& values);
/// `digits` significant digits, as printf's %g.
std::string rounded_text(double value, int digits = 6);
/// The number that this text stands for.
double rounded(double value, int digits);
std::string scientific_text(double value, int decimals);
std::string fixed_text(double value, int decimals);
std::string duration_text(double seconds);
std::string bytes_text(double bytes);

inline std::string_view to_text(std::string_view text) { return text; }
inline std::string to_text(double value) { return rounded_text(value); }
std::string to_text(std::integral auto value) { return std::to_string(value); }

template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  (text.append(to_text(parts)), ...);
  return text;
}

/// "1 rank", "2 ranks".
std::string counted(std::integral auto count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

/// The name of each item, as a member or a function gives it.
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
/// Pads with spaces to `width` characters.
std::string align_left(std::string text, std::size_t width);
std::string align_right(const std::string& text, std::size_t width);
/// Users' text for a one-line message: control characters escaped, and cut if long.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

/// "; did you mean NAME?" if one of `names` is a likely misspelling of `word`, else nothing.
std::string suggestion(std::string_view word, const std::vector<std::string>& names);

}  // namespace aprelax
