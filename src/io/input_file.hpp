#pragma once

#include <memory>
#include <string>
#include <vector>

#include "io/hdf5.hpp"
#include "io/result_path.hpp"
#include "parallel/communicator.hpp"

namespace aprelax::hdf5 {

enum class Kind { output, checkpoint, either };

/// Reads one of our files on this rank alone. Every fault in it is refused as bad input.
class InputFile {
 public:
  /// Messages name `path`, even if the file is opened by `other_name`.
  InputFile(std::string option, std::string path, Kind kind, const std::string& other_name = "");

  /// Opens the file that rank 0 sees, even if it was replaced a moment ago. All ranks must call it.
  static std::shared_ptr<const InputFile> open_on_all_ranks(const Communicator& comm,
                                                            const ResultPath& path, Kind kind);

  /// Returns whether the file starts as HDF5 files do, however damaged it is further on.
  static bool is_hdf5(const std::string& path);

  [[nodiscard]] bool has_dataset(const std::string& name) const;
  [[nodiscard]] std::vector<Index> shape(const std::string& dataset) const;
  void read(const std::string& dataset, Index row, Range columns, double* values) const;
  void read_all(const std::string& dataset, double* values) const;
  [[nodiscard]] bool has_attribute(const std::string& name) const;
  [[nodiscard]] double number(const std::string& attribute) const;
  [[nodiscard]] std::string text(const std::string& attribute) const;

  [[noreturn]] void reject(const std::string& reason) const;

 private:
  template <class Work>
  auto checked(const std::string& what, Work work) const;

  std::string option_;
  std::string path_;
  Handle file_;
};

}  // namespace aprelax::hdf5
