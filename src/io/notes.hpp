#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/index.hpp"

namespace aprelax {

/// Holds the small facts of a checkpoint as lines "name value". Numbers are read back exactly.
class Notes {
 public:
  Notes() = default;
  explicit Notes(const std::string& text);

  void set_text(const std::string& name, const std::string& value) { values_[name] = value; }
  void set_numbers(const std::string& name, const std::vector<double>& values);
  void set_count(const std::string& name, Index value);
  /// Adds the notes of `other`, which replace any of the same name.
  void merge(const Notes& other);

  /// These return an empty value or 0 if the name is absent.
  [[nodiscard]] std::string text(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  [[nodiscard]] Index count(const std::string& name) const;

  [[nodiscard]] std::string lines() const;

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace aprelax
