#pragma once

#include <string>

#include "support/stopwatch.hpp"
#include "time_loop/reporter.hpp"

namespace aprelax {

/// Prints the program's output, warnings and progress. Only rank 0 prints.
class Console {
 public:
  explicit Console(bool speaks);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void print(const std::string& text);
  void warn(const std::string& message);
  /// Starts the clock for the time remaining. Progress is one updating line on a terminal, and
  /// lines at growing intervals in a log.
  Reporter start_progress();

 private:
  void show_progress(double done, const std::function<std::string()>& where);
  void erase_progress();

  bool speaks_;
  bool on_terminal_;
  bool progress_visible_ = false;
  Stopwatch stopwatch_;
  /// The rate is measured from the first report, since a resumed run does not start at 0.
  double first_done_ = -1;
  double first_seconds_ = 0;
  double next_seconds_ = 0;
};

}  // namespace aprelax
