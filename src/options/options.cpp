#include "options/options.hpp"

#include <algorithm>

namespace aprelax {
namespace {

const Option kConstant(kFormulaSection, "-constant_NAME VALUE", "a named constant for formulas",
                       Number{Allowed::finite}, {.role = Role::equations});

}  // namespace

Expressions::Id FormulaText::parse(Symbols symbols, Expressions& graph) const {
  for (const auto& [name, value] : constants) symbols.emplace(name, graph.constant(value));
  try {
    return parse_formula(text, symbols, graph);
  } catch (const Error& error) {
    refuse(subject, ": ", error.what());
  }
}

void Options::add_defaults(std::vector<GivenOption> defaults, Standing standing) {
  for (GivenOption& option : defaults) option.standing = standing;
  all_.insert(all_.begin(), defaults.begin(), defaults.end());
}

void Options::declare_names(const std::vector<std::string>& names) {
  declared_names_ = names;
  for (GivenOption& option : all_) {
    const Declaration* pattern = find_option(option.name);
    if (pattern == nullptr || pattern->name == option.name) continue;
    option.name = member(*pattern, option.spelling.substr(pattern->stem().size()));
  }
}

std::string Options::member(const Declaration& pattern, const std::string& name) const {
  auto found = std::ranges::find(declared_names_, name);
  if (found == declared_names_.end())
    found = std::ranges::find(declared_names_, lower_case(name), lower_case);
  return pattern.stem() + (found != declared_names_.end() ? *found : lower_case(name));
}

const GivenOption* Options::last(const std::string& name) const {
  const auto found = std::ranges::find(all_.rbegin(), all_.rend(), name, &GivenOption::name);
  return found != all_.rend() ? &*found : nullptr;
}

const GivenOption* Options::given(const std::string& name) const {
  const GivenOption* option = last(name);
  return option != nullptr && option->standing != Standing::preset ? option : nullptr;
}

bool Options::on_command_line(const std::string& name) const {
  return has(name) && given(name)->origin.empty();
}

std::string Options::place_of(const std::string& name) const {
  return has(name) ? origin_prefix(given(name)->origin) : "";
}

std::vector<std::string> Options::names_from(const std::string& prefix) const {
  std::set<std::string> names;
  for (const GivenOption& option : all_) {
    if (option.standing != Standing::preset && option.name.starts_with(prefix))
      names.insert(option.name);
  }
  return {names.begin(), names.end()};
}

std::vector<std::string> Options::members(const Declaration& pattern) const {
  std::vector<std::string> names = names_from(pattern.stem());
  std::erase_if(names, [&](const std::string& name) { return find_option(name) != &pattern; });
  return names;
}

std::optional<std::string> Options::take(const Declaration& option, const std::string& name) {
  set_aside(name);
  const GivenOption* found = last(name);
  if (found == nullptr)
    return option.fallback.empty() ? std::nullopt : std::optional(option.fallback);
  const std::string text = found->value.value_or("");
  const bool is_yaml_null = (text == "null" || text == "~") && !on_command_line(name);
  if (option.kind != ValueKind::flag && (trimmed(text).empty() || is_yaml_null)) {
    reject(name, " needs a value: ", name, " ", option.placeholder);
  }
  return text;
}

std::optional<FormulaText> Options::formula(const Option<Formula>& option,
                                            const std::string& name) {
  const auto text = find(option, name);
  if (!text) return {};
  const std::string plain = plain_formula(*text, declared_names_);
  stored[name] = Text::write(plain);
  return FormulaText{*text, place_of(name) + name, constants(), printable(plain)};
}

Constants Options::constants() {
  Constants values;
  for (const std::string& option : members(kConstant)) {
    const std::string name = option.substr(kConstant.stem().size());
    if (!is_free_name(name) || name == "x" || name == "eps") {
      reject(option, ": ", in_quotes(name), " cannot be the name of a constant");
    }
    values[name] = find(kConstant, option).value_or(0);
  }
  return values;
}

std::optional<int> Options::one_group_of(const std::vector<std::vector<std::string>>& groups) {
  for (const auto& group : groups) used_.insert(group.begin(), group.end());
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

void Options::refuse_unknown() const {
  for (const std::string& name : names_from("-")) {
    if (used_.contains(name) || given(name)->standing == Standing::shared ||
        find_option(name) != nullptr || is_late_petsc_option(name) || is_solver_option(name))
      continue;
    const std::string hint = suggestion(name, known_option_names());
    refuse(place_of(name), "unknown option ", printable(name),
           hint.empty() ? "; -help lists the options" : hint);
  }
}

void Options::refuse_unread(const std::string& model) const {
  for (const std::string& name : names_from("-")) {
    const Declaration* option = find_option(name);
    if (option == nullptr || used_.contains(name) || given(name)->standing == Standing::inherited)
      continue;
    if (const Declaration* needed = find_option(option->needs); needed != nullptr) {
      // An options file may list times for whoever adds -output.
      const bool may_wait = needed->section.position == kResultSection.position;
      if (has(needed->name) || (may_wait && !on_command_line(name))) continue;
      reject(name, " needs ", needed->name, " ", needed->placeholder);
    }
    if (option->role != Role::running) reject(name, " does not apply to the model ", model);
  }
}

}  // namespace aprelax
