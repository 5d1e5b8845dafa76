#include "options/options.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "options/catalogue.hpp"
#include "parallel/petsc.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

/// "2^20" and "2**20", or a plain number.
std::optional<double> parse_count(const std::string& text) {
  const auto parts = split(replace_all(text, "**", "^"), '^');
  const auto base = parse_number(parts.front());
  if (!base || parts.size() == 1) return base;
  const auto exponent = parse_number(parts.back());
  if (parts.size() > 2 || !exponent || *base < 0) return {};
  return std::pow(*base, *exponent);
}

/// As "0,5, 1,5": every second comma has a space after it, and no other.
bool pairs_by_commas(const std::string& text) {
  const std::vector<std::string> parts = split(text, ',');
  for (std::size_t k = 1; k < parts.size(); ++k) {
    if (parts[k].starts_with(' ') != (k % 2 == 0)) return false;
  }
  return parts.size() >= 4 && parts.size() % 2 == 0;
}

constexpr const char* kDecimalComma = "; write a decimal point, not a comma";

}  // namespace

Options Options::apart(const std::vector<GivenOption>& given) {
  Options options({});
  PetscOptions database = nullptr;
  check_petsc(PetscOptionsCreate(&database));
  options.database_.reset(database,
                          [](PetscOptions own) { static_cast<void>(PetscOptionsDestroy(&own)); });
  for (const GivenOption& option : given) options.add(option);
  options.names_ = unused_names(database);
  return options;
}

void Options::add(const GivenOption& option) {
  const char* value = option.value ? option.value->c_str() : nullptr;
  try {
    check_petsc(option.name == "-options_string_yaml"
                    ? PetscOptionsInsertStringYAML(database_.get(), value)
                    : PetscOptionsSetValue(database_.get(), option.name.c_str(), value));
  } catch (const Error& error) {
    refuse(origin_prefix(option.origin), error.what());
  }
  given_.push_back(option);
  names_.push_back(option.name);
}

std::optional<std::string> Options::look_up(const std::string& name) const {
  const char* value = nullptr;
  PetscBool found = PETSC_FALSE;
  check_petsc(PetscOptionsFindPair(database_.get(), nullptr, name.c_str(), &value, &found));
  if (found == PETSC_FALSE) return {};
  const std::string text = value != nullptr ? value : "";
  return text.starts_with(" -") ? text.substr(1) : text;
}

std::optional<int> Options::one_group_of(
    const std::vector<std::vector<std::string>>& groups) const {
  for (const bool typed_only : {true, false}) {
    std::optional<int> chosen;
    std::string first;
    for (int group = 0; group < std::ssize(groups); ++group) {
      for (const std::string& name : groups[group]) {
        if (!has(name) || (typed_only && !on_command_line(name))) continue;
        if (chosen && chosen != group) reject(name, " contradicts ", first, "; give one of them");
        chosen = group;
        first = name;
      }
    }
    if (chosen) return chosen;
  }
  return {};
}

bool Options::on_command_line(const std::string& name) const { return origin_of(name) == ""; }

std::vector<std::string> Options::names_from(const std::string& prefix) const {
  std::vector<std::string> names = names_;
  std::erase_if(names, [&](const std::string& name) { return !name.starts_with(prefix); });
  return names;
}

std::optional<std::string> Options::origin_of(const std::string& name) const {
  std::optional<std::string> origin;
  for (const GivenOption& option : given_) {
    if (option.name == name) origin = option.origin;
  }
  for (const GivenOption& option : given_) {
    if (!origin && option.name == "-options_string_yaml") origin = option.origin;
  }
  return origin;
}

bool Options::flag(const std::string& name) const {
  const auto value = look_up(name);
  if (!value) return false;
  const std::string word = lower_case(*value);
  for (const char* yes : {"", "1", "true", "yes", "on"}) {
    if (word == yes) return true;
  }
  for (const char* no : {"0", "false", "no", "off"}) {
    if (word == no) return false;
  }
  reject(name, " takes no value, or true or false, but ", in_quotes(*value), " follows it");
}

std::optional<std::string> Options::text(const std::string& name) const {
  auto value = look_up(name);
  const bool is_yaml_null = (value == "null" || value == "~") && !on_command_line(name);
  if (value && (trimmed(*value).empty() || is_yaml_null)) {
    const OptionInfo* info = find_option(name);
    reject(name, " needs a value", info != nullptr ? ": " + name + " " + info->placeholder : "");
  }
  return value;
}

std::optional<std::string> Options::choice(const std::string& name,
                                           const std::vector<std::string>& choices) const {
  const auto value = text(name);
  if (!value) return {};
  const std::string word = lower_case(trimmed(*value));
  if (std::ranges::find(choices, word) != choices.end()) return word;
  reject(name, ": ", in_quotes(*value), " is not one of ", join(choices, ", "),
         suggestion(word, choices));
}

double Options::to_number(const std::string& name, const std::string& word, Allowed allowed) const {
  const auto value = parse_number(lower_case(word) == ".inf" ? "inf" : word);  // as YAML spells it
  if (!value) {
    reject(name, ": ", in_quotes(word), " is not a number in the range of double precision",
           parse_number(replace_all(word, ",", ".")) ? kDecimalComma : "");
  }
  if (std::isinf(*value) && allowed != Allowed::zero_to_inf) {
    reject(name, " must be finite, not ", in_quotes(word));
  }
  if (allowed == Allowed::positive && *value <= 0) {
    reject(name, " must be positive, not ", in_quotes(word));
  }
  if (allowed != Allowed::finite && *value < 0) {
    reject(name, " must be 0 or more, not ", in_quotes(word));
  }
  return *value + 0.0;  // -0 is 0
}

std::optional<double> Options::number(const std::string& name, Allowed allowed) const {
  const auto value = text(name);
  if (!value) return {};
  return to_number(name, *value, allowed);
}

std::optional<std::vector<double>> Options::numbers(const std::string& name,
                                                    Allowed allowed) const {
  const auto value = text(name);
  if (!value) return {};
  std::vector<double> list;
  for (const std::string& part : split(*value, ',')) {
    if (trimmed(part).empty()) reject(name, ": a number is missing in ", in_quotes(*value));
    // "0,001" and "0,5 1,5" are not the lists that they would be read as.
    const bool leading_zero = part.size() > 1 && part[0] == '0' && part[1] >= '0' && part[1] <= '9';
    const bool mixed = part != *value && trimmed(part).find_first_of(" \t;") != std::string::npos;
    if (leading_zero || mixed || pairs_by_commas(*value)) {
      reject(name, ": ", in_quotes(*value), " is ambiguous", kDecimalComma,
             ", and commas between the numbers");
    }
    std::istringstream words(part);
    for (std::string word; words >> word;) list.push_back(to_number(name, word, allowed));
  }
  return list;
}

std::optional<Index> Options::count(const std::string& name, Index least, Index most) const {
  const auto word = text(name);
  if (!word) return {};
  const auto value = parse_count(*word);
  if (!value || *value != std::floor(*value)) {
    reject(name, " must be a whole number, not ", in_quotes(*word));
  }
  if (*value < static_cast<double>(least)) {
    reject(name, " must be at least ", least, ", not ", in_quotes(*word));
  }
  if (*value > static_cast<double>(most)) {
    reject(name, ": ", in_quotes(*word), " is more than the limit of ", most);
  }
  return static_cast<Index>(*value);
}

void Options::refuse_unknown() const {
  for (const char* name : {"-options_file", "-options_file_yaml"}) {
    if (has(name) && was_given(name))
      reject(name, " cannot be used inside YAML; give it on the command line");
  }
  for (const std::string& name : unused_names(database_.get())) {
    const auto origin = origin_of(name);
    // A .petscrc file serves other programs too.
    if (!origin || find_option(name) != nullptr || is_late_petsc_option(name) ||
        is_solver_option(name))
      continue;
    const std::string hint = suggestion(name, known_option_names());
    refuse(origin_prefix(*origin), "unknown option ", printable(name),
           hint.empty() ? "; -help lists the options" : hint);
  }
}

}  // namespace aprelax
