#include "io/notes.hpp"

#include <charconv>

#include "support/text.hpp"

namespace aprelax {

Notes::Notes(const std::string& text) {
  for (const std::string& line : split(text, '\n')) {
    const std::size_t space = line.find(' ');
    if (space == std::string::npos) continue;
    values_[line.substr(0, space)] =
        replace_all(replace_all(line.substr(space + 1), "%0A", "\n"), "%25", "%");
  }
}

std::string Notes::lines() const {
  std::string text;
  for (const auto& [name, value] : values_) {
    text += concat(name, " ", replace_all(replace_all(value, "%", "%25"), "\n", "%0A"), "\n");
  }
  return text;
}

void Notes::set_numbers(const std::string& name, const std::vector<double>& values) {
  set_text(name, exact_text(values));
}

void Notes::set_count(const std::string& name, Index value) { set_text(name, to_text(value)); }

void Notes::merge(const Notes& other) {
  for (const auto& [name, value] : other.values_) values_[name] = value;
}

std::string Notes::text(const std::string& name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? "" : found->second;
}

std::vector<double> Notes::numbers(const std::string& name) const {
  std::vector<double> values;
  for (const std::string& word : split(text(name), ',')) {
    if (!word.empty())
      std::from_chars(word.data(), word.data() + word.size(), values.emplace_back());
  }
  return values;
}

Index Notes::count(const std::string& name) const {
  const std::string word = text(name);
  Index value = 0;
  std::from_chars(word.data(), word.data() + word.size(), value);
  return value;
}

}  // namespace aprelax
