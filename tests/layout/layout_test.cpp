#include <gmock/gmock.h>

#include <algorithm>
#include <set>

#include "harness/files.hpp"
#include "support/text.hpp"

namespace aprelax::test {
namespace {

/// Each C++ file's text, by its path from `folder`.
std::map<std::string, std::string> sources_in(const std::string& folder) {
  std::map<std::string, std::string> sources;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(source_path(folder))) {
    if (!entry.path().string().ends_with("pp")) continue;
    sources[entry.path().lexically_relative(source_path(folder))] = read_file(entry.path());
  }
  return sources;
}

/// The first column of the table in docs/architecture.md, from the top.
std::vector<std::string> documented_folders() {
  std::vector<std::string> folders;
  for (const std::string& line : split(read_file(source_path("docs/architecture.md")), '\n')) {
    const std::vector<std::string> parts = split(line, '`');
    if (parts.size() > 2 && parts[0] == "| " && parts[1].ends_with('/'))
      folders.push_back(parts[1]);
  }
  return folders;
}

}  // namespace

TEST(Layout, IncludesPointDownTheDocumentedTable) {
  const std::vector<std::string> folders = documented_folders();
  const auto row_of = [&](const std::string& path) {
    return std::ranges::find(folders, path.substr(0, path.find('/') + 1)) - folders.begin();
  };
  int includes = 0;
  for (const auto& [path, text] : sources_in("src")) {
    ASSERT_LT(row_of(path), std::ssize(folders)) << path << " is in no documented folder";
    for (const std::string& line : split(text, '\n')) {
      if (!line.starts_with("#include \"")) continue;
      EXPECT_GE(row_of(split(line, '"')[1]), row_of(path)) << path << ": " << line;
      ++includes;
    }
  }
  EXPECT_GT(includes, 100);
}

/// The table orders the folders. This finds a circle within one, which #pragma once would hide.
TEST(Layout, NoFileIncludesItselfThroughOthers) {
  std::map<std::string, std::set<std::string>> includes;
  for (const auto& [path, text] : sources_in("src")) {
    for (const std::string& line : split(text, '\n')) {
      if (line.starts_with("#include \"")) includes[path].insert(split(line, '"')[1]);
    }
  }
  ASSERT_GT(includes.size(), 100U);
  // A file that includes none of those that are left is in no circle.
  for (std::size_t before = 0; before != includes.size();) {
    before = includes.size();
    std::erase_if(includes, [&](const auto& entry) {
      return std::ranges::none_of(
          entry.second, [&](const std::string& other) { return includes.contains(other); });
    });
  }
  EXPECT_THAT(names_of(includes, [](const auto& entry) { return entry.first; }),
              testing::IsEmpty());
}

TEST(Layout, OnlyItsOwnFolderNamesAFamily) {
  std::vector<std::string> families;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("src/families"))) {
    // "system" is an everyday word.
    if (entry.is_directory() && entry.path().filename() != "system")
      families.push_back(entry.path().filename());
  }
  ASSERT_GE(families.size(), 2U);
  for (const char* folder : {"src", "include"}) {
    for (const auto& [path, text] : sources_in(folder)) {
      if (path.starts_with("families/")) continue;
      const std::string plain = replace_all(lower_case(text), "-", "");
      for (const std::string& family : families)
        EXPECT_EQ(plain.find(family), std::string::npos) << path << " names " << family;
    }
  }
}

}  // namespace aprelax::test
