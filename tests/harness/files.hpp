#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace aprelax::test {

/// fields[field][cell]
using Fields = std::vector<std::vector<double>>;

/// A path under the project's top folder.
std::string source_path(const std::string& relative);
std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, const std::string& bytes);

/// A new folder, removed again with all it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  std::string operator/(const std::string& name) const { return path_ / name; }
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

/// A CSV file of numbers. An empty cell is NaN.
struct Table {
  explicit Table(const std::string& path);

  /// The options in a first line that starts with #.
  std::string options;
  std::vector<std::string> names;
  std::map<std::string, std::vector<double>> columns;

  const std::vector<double>& operator[](const std::string& name) const { return columns.at(name); }
  [[nodiscard]] std::size_t rows() const { return (*this)[names.front()].size(); }
};

/// All values of one dataset of an HDF5 file.
std::vector<double> read_dataset(const std::string& path, const std::string& name);

/// An output file, read with nothing but HDF5's own calls.
struct Output {
  explicit Output(const std::string& path);

  std::vector<double> x;
  std::vector<double> time;
  std::vector<Fields> snapshots;
  std::map<std::string, double> numbers;
  std::map<std::string, std::string> texts;
};

}  // namespace aprelax::test
