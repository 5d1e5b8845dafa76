#include "io/cell_source.hpp"
#include "io/input_file.hpp"

namespace aprelax {

std::string held_dataset(int end, const std::string& name) {
  return (end == 0 ? "held/left/" : "held/right/") + name;
}

std::vector<double> read_held_values(const std::string& path, int end,
                                     const std::vector<std::string>& names,
                                     const Communicator& comm) {
  std::vector<double> values;
  comm.agree([&] {
    const hdf5::InputFile file("-initial_file", path, hdf5::Kind::output);
    for (const std::string& name : names) {
      if (!file.has_dataset(name)) return values.clear();
      const std::vector<Index> shape = file.shape(name);
      const Index first = std::ssize(values);
      const Index count = shape.size() == 3 ? shape[1] : 1;
      values.resize(first + count);
      if (file.has_dataset(held_dataset(end, name))) {
        file.read(held_dataset(end, name), 0, {0, count}, &values[first]);
        continue;
      }
      // An older file's run held what its edge cell started with.
      const Index edge = end == 0 ? 0 : shape.back() - 1;
      for (Index k = 0; k < count; ++k) file.read(name, k, {edge, edge + 1}, &values[first + k]);
    }
  });
  return values;
}

}  // namespace aprelax
