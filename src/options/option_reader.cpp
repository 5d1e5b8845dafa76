#include "options/option_reader.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "options/declaration.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

using Word = OptionReader::Word;

const Option kOptionsFile(kRunningSection, "-options_file FILE", "read options from a file", Text{},
                          {.role = Role::running});
const Option kYamlFile(kRunningSection, "-options_file_yaml FILE", "the same in YAML", Text{},
                       {.role = Role::running});

// Real input stays far below these limits. They stop a file that includes itself, and input that
// would take very long: the time to parse YAML grows with the square of its depth.
constexpr int kDeepestNesting = 16;
constexpr int kDeepestYaml = 100;
constexpr int kMostFiles = 1000;
constexpr std::size_t kMostOptions = 10000;
constexpr std::size_t kLongestName = 100;

bool is_space(char c) { return std::isspace(static_cast<unsigned char>(c)) != 0; }

/// Outside quotes, a space ends the word and a word that starts with # ends the line.
std::vector<Word> split_words(std::string_view line, const std::string& origin) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kQuotes{
      {{"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}, {"\u201e", "\u201c"}}};
  std::vector<Word> words;
  bool in_word = false;
  bool may_quote = true;
  while (!line.empty() && (in_word || line.front() != '#')) {
    const char c = line.front();
    if (!in_word && !is_space(c)) words.emplace_back();
    in_word = !is_space(c);
    const auto* quote = std::ranges::find_if(
        kQuotes, [&](const auto& pair) { return line.starts_with(pair.first); });
    if (!may_quote || quote == kQuotes.end()) {
      if (in_word) words.back().text += c;
      may_quote = !in_word || c == '=';
      line.remove_prefix(1);
      continue;
    }
    line.remove_prefix(quote->first.size());
    const std::size_t close = line.find(quote->second);
    if (close == std::string::npos) refuse(origin_prefix(origin), "a quote is not closed");
    words.back().quoted = words.back().quoted || words.back().text.empty();
    words.back().text += line.substr(0, close);
    line.remove_prefix(close + quote->second.size());
  }
  return words;
}

/// Parses "-name", "--name" or "-name=value". Returns nothing for any other word.
std::optional<GivenOption> as_option(const Word& word) {
  const std::size_t equals = word.text.find('=');
  std::string spelling = with_plain_minus(word.text.substr(0, equals));
  if (spelling.starts_with("--")) spelling.erase(0, 1);
  std::string name = lower_case(spelling);
  const auto in_name = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '-'; };
  if (word.quoted || name.size() < 2 || name[0] != '-' || name[1] < 'a' || name[1] > 'z' ||
      !std::ranges::all_of(name, in_name) || name == "-inf" || name == "-nan") {
    return {};
  }
  if (name == "-h") name = "-help";
  GivenOption option{.name = name, .value = {}, .origin = {}, .spelling = spelling};
  if (equals != std::string::npos) option.value = word.text.substr(equals + 1);
  return option;
}

/// In a formula, "-x" is a term and only a name that we know starts the next option. A number may
/// start so too, and goes on over a space beside an operator.
bool continues_value(const Word& word, ValueKind kind, const std::optional<std::string>& so_far) {
  if (const auto option = as_option(word)) {
    const bool may_be_term = kind == ValueKind::formula ||
                             (!so_far && (kind == ValueKind::number || kind == ValueKind::list));
    const bool starts_formula = kind == ValueKind::formula && !so_far &&
                                !is_solver_option(option->name) &&
                                !is_late_petsc_option(option->name);
    return may_be_term && find_option(option->name) == nullptr && option->name != "-info" &&
           (starts_formula || option->name.find('_') == std::string::npos);
  }
  if (!so_far || kind == ValueKind::list || kind == ValueKind::formula) return true;
  return kind == ValueKind::number && !so_far->empty() &&
         (so_far->find_last_of("+-*/^(,") == so_far->size() - 1 ||
          word.text.find_first_of("*/^)") == 0 || word.text == "+" || word.text == "-");
}

/// Recognises YAML by the same signs as PETSc does.
bool is_yaml(const std::string& path, const std::string& text) {
  return path.ends_with(".yaml") || path.ends_with(".yml") || path.ends_with(".json") ||
         text.starts_with("---") || text.starts_with("%YAML ");
}

void check_yaml_depth(const std::string& text, const std::string& origin) {
  int depth = 0;
  for (const std::string& line : split(text, '\n')) {
    const std::string_view lead = std::string_view(line).substr(0, line.find_first_not_of("-? "));
    int deepest = static_cast<int>(std::ssize(lead) - std::ranges::count(lead, ' '));
    for (const char c : trimmed(line).starts_with('#') ? "" : line) {
      if (c == '[' || c == '{') ++depth;
      if ((c == ']' || c == '}') && depth > 0) --depth;
      deepest = std::max(deepest, depth);
    }
    if (deepest > kDeepestYaml)
      refuse(origin, ": YAML may be nested ", kDeepestYaml, " deep at most");
  }
}

[[noreturn]] void refuse_stray(const std::string& word, const GivenOption* before,
                               const std::string& origin) {
  if (before != nullptr && before->value) {
    refuse(origin_prefix(origin), before->name, " takes one value, but ", in_quotes(word),
           " follows ", in_quotes(*before->value), "; put a value that has spaces in quotes");
  }
  const std::string hint = word.ends_with(".opts") ? "; to read a file, use -options_file"
                                                   : suggestion("-" + word, known_option_names());
  refuse(origin_prefix(origin), in_quotes(word), " is not an option, which would start with -",
         hint);
}

}  // namespace

std::vector<GivenOption> parse_stored_options(const std::string& text,
                                              const std::string& file_name) {
  OptionReader reader(
      [](const std::string&) -> std::string { refuse("stored options name no files"); });
  reader.add_text(text, file_name);
  // Version 0.1.0 stored, and ignored, the other names of options.
  std::vector<GivenOption> options = reader.options();
  std::erase_if(options, [](const GivenOption& option) {
    return option.name != lower_case(option.spelling);
  });
  return options;
}

std::vector<GivenOption> unused_options(PetscOptions database, const std::string& origin) {
  PetscInt count = 0;
  char** names = nullptr;
  char** values = nullptr;
  check_petsc(PetscOptionsLeftGet(database, &count, &names, &values));
  std::vector<GivenOption> unused;
  for (PetscInt i = 0; i < count; ++i) {
    unused.push_back({concat("-", lower_case(names[i])), {}, origin, concat("-", names[i])});
    if (values[i] != nullptr) unused.back().value = values[i];
  }
  check_petsc(PetscOptionsLeftRestore(database, &count, &names, &values));
  return unused;
}

std::string origin_prefix(const std::string& origin) { return origin.empty() ? "" : origin + ": "; }

void OptionReader::add_arguments(const std::vector<std::string>& arguments) {
  std::vector<Word> words;
  words.reserve(arguments.size());
  for (const std::string& argument : arguments) words.push_back({argument, false});
  add_words(words, "");
}

void OptionReader::add_line(std::string_view line, const std::string& origin) {
  const std::vector<Word> words = split_words(line, origin);
  if (words.size() == 3 && lower_case(words[0].text) == "alias") {
    aliases_[lower_case(words[1].text)] = words[2].text;
  } else if (in_shared_file_ && !words.empty() && words[0].text.starts_with('-') &&
             !as_option(words[0])) {
    add({lower_case(words[0].text), {}, origin});  // It is another program's, as -mesh.size is.
  } else {
    add_words(words, origin);
  }
}

void OptionReader::add_text(std::string_view text, const std::string& file_name) {
  int number = 0;
  for (const std::string& line : split(text, '\n')) {
    const std::string origin = concat(printable(file_name), ":", ++number);
    const std::size_t first = options_.size();
    add_line(line, origin);
    for (std::size_t k = first; k < options_.size(); ++k) {
      if (options_[k].origin == origin) options_[k].source = printable(file_name);
    }
  }
}

void OptionReader::add_shared_files(const std::vector<std::string>& paths) {
  const std::vector<GivenOption> given = std::exchange(options_, {});
  prefixes_ = {""};
  in_shared_file_ = true;
  for (const std::string& path : paths) add_file({kOptionsFile.name, path, ""});
  in_shared_file_ = false;
  for (GivenOption& option : options_) option.standing = Standing::shared;
  prefixes_ = {""};
  for (const GivenOption& option : given) add(option);  // The new aliases now apply to them too.
}

void OptionReader::add_words(const std::vector<Word>& words, const std::string& origin) {
  std::optional<GivenOption> option;
  for (std::size_t i = 0; i < words.size();) {
    const auto next = as_option(words[i]);
    if (!next) refuse_stray(words[i].text, option ? &*option : nullptr, origin);
    option = next;
    option->origin = option->source = origin;
    const Declaration* info =
        find_option(concat("-", lower_case(prefixes_.back()), option->name.substr(1)));
    const ValueKind kind = info != nullptr ? info->kind : ValueKind::word;
    for (++i; i < words.size() && continues_value(words[i], kind, option->value); ++i) {
      if (option->value) {
        option->value->append(" ").append(words[i].text);
      } else {
        option->value = words[i].text;
      }
    }
    add(*option);
  }
}

void OptionReader::add(GivenOption option) {
  const std::string place = origin_prefix(option.origin);
  if (option.name.size() > kLongestName) refuse(place, "unknown option ", in_quotes(option.name));
  if (options_.size() >= kMostOptions) refuse(place, "more than ", kMostOptions, " options");
  if (option.name == "-options_string_yaml")
    return add_yaml(option.value.value_or(""), option.name);
  if (option.name == kOptionsFile.name || option.name == kYamlFile.name) return add_file(option);
  if (option.name == "-prefix_push") {
    if (!option.value) refuse(place, "-prefix_push needs a value: the start of some names, as ts_");
    return prefixes_.push_back(prefixes_.back() + *option.value);
  }
  if (option.name == "-prefix_pop") {
    if (prefixes_.size() == 1 || option.value)
      refuse(place, "-prefix_pop needs a -prefix_push, and no value");
    return prefixes_.pop_back();
  }
  if (option.name != "-help") option.name = lower_case(option.spelling.insert(1, prefixes_.back()));
  if (aliases_.contains(option.name))
    option.name = lower_case(option.spelling = aliases_[option.name]);
  if (const Declaration* ours = find_option(option.name);
      ours != nullptr && ours->other_name == option.name)
    option.name = ours->name;
  options_.push_back(std::move(option));
}

void OptionReader::add_file(const GivenOption& option) {
  const std::string place = origin_prefix(option.origin);
  const std::string path = option.value.value_or("");
  if (path.empty()) refuse(place, option.name, " needs a value: the name of a file");
  if (depth_ == kDeepestNesting || std::ssize(files_) == kMostFiles) {
    refuse(place, "options files nest too deeply; does ", in_quotes(path), " include itself?");
  }

  files_.push_back(path);
  std::string text;
  try {
    text = load_(path);
  } catch (const Error& error) {
    refuse(place, option.name, ": cannot read ", in_quotes(path), ": ", error.what());
  }
  if (option.name == kYamlFile.name || is_yaml(path, text)) {
    if (text.size() > 1 && text[0] == '-' &&
        std::isalpha(static_cast<unsigned char>(text[1])) != 0) {
      refuse(place, in_quotes(path), " is not YAML, whose lines read name: value");
    }
    return add_yaml(text, printable(path));
  }
  ++depth_;
  add_text(text, path);
  --depth_;
}

void OptionReader::add_yaml(const std::string& text, const std::string& origin) {
  check_yaml_depth(text, origin);
  const PetscDatabase database;
  try {
    check_petsc(PetscOptionsInsertStringYAML(database.get(), text.c_str()));
  } catch (const Error&) {
    refuse(origin,
           ": it is not YAML that PETSc can read; indent with spaces, and put formulas in quotes");
  }
  for (const GivenOption& option : unused_options(database.get(), origin)) {
    if (option.name.starts_with("-options_file"))
      refuse(origin, ": ", option.name, " cannot be used inside YAML; give it on the command line");
    add(option);
  }
}

}  // namespace aprelax
