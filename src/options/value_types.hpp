#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "support/index.hpp"
#include "support/text.hpp"

// These are the types of options. `parse` refuses a bad value with the part of the message that
// follows the option's name. `write` gives the text that repeats a value in an options file.
namespace aprelax {

/// Decides how much of the text after an option's name is its value.
enum class ValueKind { flag, word, number, list, formula };

/// Any number may be given as a formula of these constants.
using Constants = std::map<std::string, double>;

enum class Allowed { finite, positive, not_negative, zero_to_inf };

struct Flag {
  static constexpr ValueKind kKind = ValueKind::flag;
  static bool parse(const std::string& text);
  static std::string write(bool value) { return value ? "true" : "false"; }
};

struct Text {
  static constexpr ValueKind kKind = ValueKind::word;
  static std::string parse(const std::string& text) { return text; }
  static std::string write(const std::string& text);
};

struct Formula {
  static constexpr ValueKind kKind = ValueKind::formula;
  static std::string parse(const std::string& text) { return text; }
  static std::string write(const std::string& text);
};

/// Accepts one of the names, in any letter case.
struct Choice {
  static constexpr ValueKind kKind = ValueKind::word;
  std::function<std::vector<std::string>()> names;
  [[nodiscard]] std::string parse(const std::string& text) const;
  static std::string write(const std::string& name) { return name; }
};

struct Number {
  static constexpr ValueKind kKind = ValueKind::number;
  Allowed allowed;
  [[nodiscard]] double parse(const std::string& text, const Constants& constants) const;
  static std::string write(double value) { return exact_text(value); }
};

struct Numbers {
  static constexpr ValueKind kKind = ValueKind::list;
  Allowed allowed;
  [[nodiscard]] std::vector<double> parse(const std::string& text,
                                          const Constants& constants) const;
  static std::string write(const std::vector<double>& values) { return exact_text(values); }
};

/// Accepts names that are separated by commas or spaces, and keeps their letter case.
struct Names {
  static constexpr ValueKind kKind = ValueKind::list;
  static std::vector<std::string> parse(const std::string& text);
  static std::string write(const std::vector<std::string>& names) { return join(names, ","); }
};

struct Count {
  static constexpr ValueKind kKind = ValueKind::number;
  Index least;
  Index most;
  [[nodiscard]] Index parse(const std::string& text, const Constants& constants) const;
  static std::string write(Index value) { return to_text(value); }
};

/// Accepts SECONDS, HH:MM:SS, MM:SS, or Slurm's D-HH:MM:SS.
struct Duration {
  static constexpr ValueKind kKind = ValueKind::number;
  static double parse(const std::string& text, const Constants& constants);
  static std::string write(double seconds) { return exact_text(seconds); }
};

}  // namespace aprelax
