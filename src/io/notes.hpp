#pragma once

#include <map>
#include <string>
#include <vector>

#include "support/index.hpp"

namespace aprelax {

/// The small facts of a checkpoint, as lines "name value". Numbers come back exactly.
class Notes {
 public:
  Notes() = default;
  explicit Notes(const std::string& text);

  void set_text(const std::string& name, const std::string& value) { values_[name] = value; }
  void set_numbers(const std::string& name, const std::vector<double>& values);
  void set_count(const std::string& name, Index value);
  /// Takes over those of `other`.
  void merge(const Notes& other);

  /// Empty or 0 if absent.
  [[nodiscard]] std::string text(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  [[nodiscard]] Index count(const std::string& name) const;

  [[nodiscard]] std::string lines() const;

 private:
  std::map<std::string, std::string> values_;
};

}  // namespace aprelax
