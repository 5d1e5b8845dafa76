#include "options/options.hpp"

#include <algorithm>

namespace aprelax {
namespace {

const Option kConstant(kFormulaSection, "-constant_NAME VALUE", "a named constant for formulas",
                       Number{Allowed::finite}, {.role = Role::equations});
const Option kDefine(kFormulaSection, "-define_NAME \"f\"",
                     "a named part of other formulas; one of the fields is written too", Formula{},
                     {.role = Role::equations, .replaced_by = {"-model", "-fields"}});

// Real input stays far below these limits. The first also stops a constant that depends on itself.
constexpr std::size_t kDeepestConstants = 100;
constexpr std::size_t kMostDefinitions = 1000;

std::set<std::string> words_in(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return std::isalnum(c) == 0 && c != '_'; }, ' ');
  const std::vector<std::string> words = split(text, ' ');
  return {words.begin(), words.end()};
}

}  // namespace

const Option<Text> kTable(kFormulaSection, "-table_NAME FILE",
                          "two columns, as the function NAME(s) in formulas", {},
                          {.role = Role::location, .replaced_by = {"-model", "-fields"}});

void Options::add_defaults(std::vector<GivenOption> defaults, Standing standing) {
  for (GivenOption& option : defaults) option.standing = standing;
  all_.insert(all_.begin(), defaults.begin(), defaults.end());
}

void Options::declare_names(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (std::ranges::count(declared_names_, name) == 0) declared_names_.push_back(name);
  }
  user_names_.reset();
  for (GivenOption& option : all_) {
    const Declaration* pattern = find_option(option.name);
    if (pattern == nullptr || pattern->name == option.name) continue;
    option.name = member(*pattern, option.spelling.substr(pattern->stem().size()));
  }
}

void Options::declare_own_names() {
  std::vector<std::string> names;
  for (const GivenOption& option : all_) {
    const Declaration* pattern = find_option(option.name);
    if (pattern == &kDefine || pattern == &kConstant || pattern == &kTable)
      names.push_back(option.spelling.substr(pattern->stem().size()));
  }
  declare_names(names);
}

void Options::reserve_names(const std::vector<std::string>& names, const std::string& what) {
  for (const std::string& name : names) {
    for (const std::string& option :
         {member(kConstant, name), member(kDefine, name), member(kTable, name)}) {
      const std::string own = option.substr(option.find('_') + 1);
      if (has(option) && (own == name || std::ranges::count(declared_names_, own) == 0))
        reject(option, ": ", own, " is ", what);
    }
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

std::string Options::store_formula(const std::string& name, const std::string& text) {
  const std::string plain = plain_formula(text, declared_names_);
  stored[name] = Text::write(plain);
  in_formulas_.merge(words_in(plain));
  return printable(plain);
}

std::shared_ptr<const UserNames> Options::user_names() {
  if (user_names_) return user_names_;
  UserNames names{.declared = declared_names_, .tables = tables};
  if (const std::size_t count = members(kDefine).size(); count > kMostDefinitions)
    refuse(kDefine.name, ": ", count, " definitions are more than the limit of ", kMostDefinitions);
  for (const std::string& option : members(kDefine)) {
    const std::string name = option.substr(kDefine.stem().size());
    if (!is_free_name(name) || name == "x" || name == "t" || name == "eps")
      reject(option, ": ", in_quotes(name), " cannot be defined");
    if (has(kConstant.stem() + name)) reject(option, ": ", name, " is the name of a constant");
    const std::string text = find(kDefine, option).value_or("");
    store_formula(option, text);
    names.definitions[name] = {text, place_of(option) + option};
  }
  return user_names_ = std::make_shared<UserNames>(std::move(names));
}

std::optional<FormulaText> Options::formula(const Option<Formula>& option,
                                            const std::string& name) {
  const auto text = find(option, name);
  if (!text) return {};
  return FormulaText{*text, place_of(name) + name, constants(), store_formula(name, *text),
                     user_names()};
}

std::optional<FormulaText> Options::number_or_formula(const Option<Formula>& option) {
  const auto text = find(option);
  if (!text) return {};
  const Constants known = constants_in(*text);
  try {
    const double value = Number{Allowed::finite}.parse(*text, known);
    return FormulaText{stored[option.name] = Number::write(value),
                       place_of(option.name) + option.name,
                       {},
                       to_text(value)};
  } catch (const Error&) {
    return formula(option, option.name);
  }
}

FieldFormulas Options::field_formulas(const Option<Formula>& pattern,
                                      const std::vector<std::string>& fields,
                                      const std::string& model) {
  const std::vector<std::string> names =
      names_of(fields, [&](const std::string& field) { return member(pattern, field); });
  for (const std::string& name : members(pattern)) {
    if (std::ranges::count(names, name) > 0) continue;
    std::vector<std::string> known = known_option_names();
    std::erase_if(known, [&](const std::string& each) {
      return each == pattern.name || !each.starts_with(pattern.stem());
    });
    known.insert(known.begin(), names.begin(), names.end());
    reject(name, ": the fields of ", model, " are ", printable(join(fields, ", ")),
           suggestion(name, known));
  }
  FieldFormulas formulas;
  formulas.reserve(names.size());
  for (const std::string& name : names) formulas.push_back(formula(pattern, name));
  return formulas;
}

std::vector<FormulaText> Options::definitions() {
  const std::shared_ptr<const UserNames> names = user_names();
  const Constants values = constants();
  std::vector<FormulaText> formulas;
  for (const auto& [name, definition] : names->definitions)
    formulas.push_back({name, definition.subject, values, name, names});
  return formulas;
}

bool Options::is_among(const std::set<std::string>& words, const std::string& name) const {
  return std::ranges::any_of(words, [&](const std::string& word) {
    return word == name ||
           (lower_case(word) == lower_case(name) && std::ranges::count(declared_names_, word) == 0);
  });
}

bool Options::mentions(const std::string& name) const { return is_among(in_formulas_, name); }

void Options::evaluate_constants_in(const std::string& text, Constants& values, std::size_t depth) {
  for (const std::string& word : words_in(text)) {
    in_numbers_.insert(word);
    if (word.empty()) continue;
    evaluate_constant(member(kConstant, word).substr(kConstant.stem().size()), values, depth);
  }
}

void Options::evaluate_constant(const std::string& name, Constants& values, std::size_t depth) {
  const std::string option = kConstant.stem() + name;
  if (values.contains(name) || !has(option)) return;
  if (!is_free_name(name) || name == "x" || name == "eps") {
    reject(option, ": ", in_quotes(name), " cannot be the name of a constant");
  }
  if (depth == kDeepestConstants)
    reject(option, " depends on itself, or on too long a chain of constants");
  const std::string text = take(kConstant, option).value_or("");
  evaluate_constants_in(text, values, depth + 1);
  try {
    values[name] = kConstant.type.parse(text, values);
  } catch (const Error& error) {
    reject(option, error.what());
  }
  stored[option] = Number::write(values[name]);
}

Constants Options::constants() {
  Constants values;
  for (const std::string& option : members(kConstant))
    evaluate_constant(option.substr(kConstant.stem().size()), values, 0);
  return values;
}

Constants Options::constants_in(const std::string& text) {
  Constants values;
  evaluate_constants_in(text, values, 0);
  return values;
}

std::optional<int> Options::one_group_of(const std::vector<std::vector<std::string>>& groups) {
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
    if (!chosen) continue;
    for (const auto& group : groups) {
      if (&group == &groups[*chosen]) continue;
      std::erase_if(
          all_, [&](const GivenOption& each) { return std::ranges::count(group, each.name) > 0; });
    }
    return chosen;
  }
  return {};
}

void Options::pass_over(const std::string& name, const std::string& reason) {
  warnings.push_back(concat(place_of(name), printable(name), " has no effect", reason));
  std::erase_if(all_, [&](const GivenOption& option) { return option.name == name; });
}

void Options::pass_over_if_given(const Declaration& option, const std::string& reason) {
  const GivenOption* found = given(option.name);
  if (found != nullptr && found->standing != Standing::inherited) pass_over(option.name, reason);
}

void Options::reject_unknown(const std::string& name, const std::string& advice,
                             std::vector<std::string> more_names) {
  std::ranges::copy(known_option_names(), std::back_inserter(more_names));
  const bool is_known =
      std::ranges::count(more_names, name) > 0 || name == "-da_grid_y" || name == "-da_grid_z";
  const auto is_near = [&](const std::string& known) { return edit_distance(name, known) <= 1; };
  if (given(name)->standing == Standing::shared &&
      (is_known || std::ranges::none_of(more_names, is_near)))
    return pass_over(name, ": it is an unknown option" + advice);
  const std::string hint = is_known ? "" : suggestion(name, more_names);
  refuse(place_of(name), "unknown option ", printable(name), hint.empty() ? advice : hint);
}

void Options::check_names() {
  for (const std::string& name : names_from("-")) {
    if (!used_.contains(name) && find_option(name) == nullptr && !is_late_petsc_option(name) &&
        !is_solver_option(name))
      reject_unknown(name, "; -help lists the options");
  }
}

void Options::check_all_used(const std::string& model) {
  for (const std::string& name : names_from("-")) {
    const Declaration* option = find_option(name);
    if (option == &kConstant && !mentions(name.substr(kConstant.stem().size()))) {
      if (is_among(in_numbers_, name.substr(kConstant.stem().size()))) {
        stored.erase(name);  // The numbers that use it are stored as values.
      } else if (given(name)->standing != Standing::inherited) {
        pass_over(name, ": no formula uses it");
      }
      continue;
    }
    if (option == nullptr || used_.contains(name) || given(name)->standing == Standing::inherited)
      continue;
    if (const Declaration* needed = find_option(option->needs);
        needed != nullptr && !has(needed->name)) {
      // An options file may list times for whoever adds -output.
      if (needed->section.position > kResultSection.position || on_command_line(name))
        reject(name, " needs ", needed->name, " ", needed->placeholder);
      pass_over(name, " without " + needed->name);
    } else if (option->role != Role::running) {
      reject(name, " does not apply to the model ", model);
    }
  }
}

std::vector<std::string> Options::sources() const {
  std::vector<std::string> sources;
  for (const GivenOption& option : all_) {
    if (given(option.name) == &option && std::ranges::count(sources, option.source) == 0)
      sources.push_back(option.source);
  }
  return sources;
}

}  // namespace aprelax
