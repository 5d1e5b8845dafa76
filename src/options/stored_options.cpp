#include "options/stored_options.hpp"

#include <algorithm>
#include <array>

#include "options/option_reader.hpp"

namespace aprelax {
namespace {

/// Lists the options in the order of the sections of -help, with PETSc's solver options last.
std::string as_text(const StoredOptions& options) {
  std::map<int, std::string> sections;
  for (const auto& [name, value] : options) {
    const Declaration* option = find_option(name);
    sections[(option != nullptr ? option->section : kRunningSection).position] +=
        concat(name, value.empty() ? "" : " ", value, "\n");
  }
  return join(names_of(sections, [](const auto& section) { return section.second; }), "");
}

}  // namespace

std::string text_for_output(StoredOptions options) {
  std::erase_if(options,
                [](const auto& each) { return option_traits(each.first).needs == "-diagnostics"; });
  return as_text(options);
}

std::string text_for_checkpoint(StoredOptions options) {
  std::erase_if(options,
                [](const auto& each) { return option_traits(each.first).role == Role::stop; });
  return as_text(options);
}

OptionTraits option_traits(const std::string& name) {
  const OptionTraits* option = find_option(name);
  return option != nullptr ? *option : OptionTraits{};
}

std::vector<std::string> contradictions(const std::string& then, const std::string& now,
                                        bool goes_further, const std::vector<std::string>& absent) {
  std::map<std::string, std::array<std::string, 2>> values;
  for (const int side : {0, 1}) {
    for (const GivenOption& option : parse_stored_options(side == 0 ? then : now, "")) {
      const bool is_ours = find_option(option.name) != nullptr;
      values[is_ours ? option.spelling : option.name][side] = option.value.value_or("given");
    }
  }
  std::vector<std::string> found;
  for (auto& [name, pair] : values) {
    const OptionTraits option = option_traits(name);
    std::ranges::replace(pair, std::string(), option.fallback);
    if (pair[0] == pair[1] || option.role == Role::location || option.role == Role::stop ||
        (goes_further && option.may_extend) || std::ranges::count(absent, option.needs) > 0)
      continue;
    std::ranges::replace(pair, std::string(), std::string("not given"));
    found.push_back(concat(name, " (", printable(pair[0]), " then, ", printable(pair[1]), " now)"));
  }
  return found;
}

}  // namespace aprelax
