#include "options/option_reader.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "options/declaration.hpp"
#include "support/error.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

using Word = OptionReader::Word;

const Option kOptionsFile(kRunningSection, "-options_file FILE", "read options from a file", Text{},
                          {.role = Role::running});
const Option kYamlFile(kRunningSection, "-options_file_yaml FILE", "the same in YAML", Text{},
                       {.role = Role::running});

constexpr int kDeepestNesting = 16;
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

/// "-name", "--name" or "-name=value" as an option, with the value if it has one.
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

/// In a formula, "-x" is a term and only a name that we know starts the next option.
bool continues_value(const Word& word, ValueKind kind) {
  const auto option = as_option(word);
  if (!option) return true;
  return kind == ValueKind::formula && find_option(option->name) == nullptr &&
         option->name.find('_') == std::string::npos && option->name != "-info";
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
  return reader.options();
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
  add_words(split_words(line, origin), origin);
}

void OptionReader::add_text(std::string_view text, const std::string& file_name) {
  int number = 0;
  for (const std::string& line : split(text, '\n')) {
    add_line(line, concat(printable(file_name), ":", ++number));
  }
}

void OptionReader::add_words(const std::vector<Word>& words, const std::string& origin) {
  std::optional<GivenOption> option;
  for (std::size_t i = 0; i < words.size();) {
    const auto next = as_option(words[i]);
    if (!next) refuse_stray(words[i].text, option ? &*option : nullptr, origin);
    option = next;
    option->origin = origin;
    const Declaration* info = find_option(option->name);
    const ValueKind kind = info != nullptr ? info->kind : ValueKind::word;
    const bool joins = kind == ValueKind::list || kind == ValueKind::formula;
    for (++i; i < words.size() && (joins || !option->value) && continues_value(words[i], kind);
         ++i) {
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
  if (option.name != kOptionsFile.name && option.name != kYamlFile.name) {
    options_.push_back(std::move(option));
    return;
  }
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
  if (option.name == kYamlFile.name || path.ends_with(".yaml") || path.ends_with(".yml")) {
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
  PetscOwner<PetscOptions, PetscOptionsDestroy> database;
  try {
    check_petsc(PetscOptionsCreate(database.receive()));
    check_petsc(PetscOptionsInsertStringYAML(database.get(), text.c_str()));
  } catch (const Error& error) {
    refuse(origin, ": ", error.what(), "; in YAML, indent with spaces and put formulas in quotes");
  }
  for (const GivenOption& option : unused_options(database.get(), origin)) {
    if (option.name.starts_with("-options_file"))
      refuse(origin, ": ", option.name, " cannot be used inside YAML; give it on the command line");
    add(option);
  }
}

}  // namespace aprelax
