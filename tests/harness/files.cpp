#include "harness/files.hpp"

#include <hdf5_hl.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include "io/hdf5.hpp"
#include "support/text.hpp"

namespace aprelax::test {
namespace {

std::vector<double> values_of(hid_t file, const std::string& name) {
  const hdf5::Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  std::vector<double> values(H5Sget_simple_extent_npoints(hdf5::Handle(H5Dget_space(dataset))));
  hdf5::check(H5LTread_dataset_double(file, name.c_str(), values.data()));
  return values;
}

herr_t keep_attribute(hid_t file, const char* name, const H5A_info_t* /*info*/, void* target) {
  Output& output = *static_cast<Output*>(target);
  const hdf5::Handle attribute(H5Aopen(file, name, H5P_DEFAULT));
  const hdf5::Handle type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) {
    return H5Aread(attribute, H5T_NATIVE_DOUBLE, &output.numbers[name]);
  }
  char* text = nullptr;
  if (H5Aread(attribute, type, &text) < 0) return -1;
  output.texts[name] = text;
  return H5free_memory(text);
}

}  // namespace

std::string source_path(const std::string& relative) { return APRELAX_SOURCE_DIR "/" + relative; }

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

ScratchFolder::ScratchFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "aprelax-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<std::string> ScratchFolder::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  std::ranges::sort(names);
  return names;
}

Table::Table(const std::string& path) {
  std::ifstream file(path);
  std::string line;
  if (!std::getline(file, line)) throw std::runtime_error("cannot read " + path);
  if (line.starts_with('#')) {
    options = line.substr(line.find('-'));
    std::getline(file, line);
  }
  names = split(trimmed(line), ',');
  for (const std::string& name : names) columns[name];
  while (std::getline(file, line)) {
    const auto cells = split(trimmed(line), ',');
    for (std::size_t k = 0; k < names.size(); ++k) {
      columns[names[k]].push_back(cells.at(k).empty() ? NAN
                                                      : std::strtod(cells[k].c_str(), nullptr));
    }
  }
}

std::vector<double> read_dataset(const std::string& path, const std::string& name) {
  return values_of(hdf5::Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)), name);
}

Output::Output(const std::string& path) {
  const hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  hdf5::check(H5Aiterate2(file, H5_INDEX_NAME, H5_ITER_INC, nullptr, keep_attribute, this));
  x = values_of(file, "x");
  time = values_of(file, "time");
  snapshots.resize(time.size());
  for (const std::string& field : split(texts.at("fields"), ',')) {
    const std::vector<double> values = values_of(file, field);
    auto first = values.begin();
    for (Fields& snapshot : snapshots) {
      snapshot.emplace_back(first, first + std::ssize(x));
      first += std::ssize(x);
    }
  }
}

}  // namespace aprelax::test
