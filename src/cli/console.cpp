#include "cli/console.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <iostream>

#include "support/text.hpp"

namespace aprelax {
namespace {

/// A terminal's line is redrawn this often, in seconds, which looks steady and costs nothing.
constexpr double kRedrawSeconds = 0.2;
/// A log gets no line from a short run, and then lines at doubling times, so that it stays short.
constexpr double kFirstLogSeconds = 5;
constexpr double kLeastLogGap = 10;
constexpr double kMostLogGap = 900;

/// Open MPI gives every rank a pseudo-terminal, so under it we look at the launcher's output.
bool output_is_terminal() {
  const char* term = std::getenv("TERM");
  if (isatty(STDOUT_FILENO) == 0 || (term != nullptr && std::string_view(term) == "dumb")) {
    return false;
  }
  if (std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr) return true;
  std::error_code error;
  const auto own = std::filesystem::read_symlink("/proc/self/fd/1", error);
  const auto launcher = std::filesystem::read_symlink(concat("/proc/", getppid(), "/fd/1"), error);
  return launcher != own &&
         (launcher.string().starts_with("/dev/pts/") || launcher.string().starts_with("/dev/tty"));
}

}  // namespace

Console::Console(bool speaks) : speaks_(speaks), on_terminal_(speaks && output_is_terminal()) {}

Console::~Console() { erase_progress(); }

void Console::erase_progress() {
  if (progress_visible_) std::cout << "\r\x1b[K" << std::flush;
  progress_visible_ = false;
}

void Console::print(const std::string& text) {
  erase_progress();
  if (speaks_) std::cout << text << std::flush;
}

void Console::warn(const std::string& message) {
  erase_progress();
  if (speaks_) std::cerr << concat("aprelax: warning: ", message, "\n");
}

Reporter Console::start_progress() {
  stopwatch_ = {};
  first_done_ = -1;
  next_seconds_ = on_terminal_ ? kRedrawSeconds : kFirstLogSeconds;
  return {.warn = [this](const std::string& message) { warn(message); },
          .progress = [this](double done, const auto& where) { show_progress(done, where); }};
}

void Console::show_progress(double done, const std::function<std::string()>& where) {
  const double seconds = stopwatch_.seconds();
  if (first_done_ < 0) {
    first_done_ = done;
    first_seconds_ = seconds;
  }
  if (!speaks_ || seconds < next_seconds_ || done <= first_done_ || done >= 1) return;
  const double left = (seconds - first_seconds_) * (1 - done) / (done - first_done_);
  const std::string line = concat(align_right(fixed_text(100 * done, 1), 5), "%  ", where(), ", ",
                                  duration_text(std::max(left, 1.0)), " left");
  if (on_terminal_) {
    // Line wrapping is turned off, so that a narrow window does not scroll.
    std::cout << "\r\x1b[?7l" << line << "\x1b[K\x1b[?7h" << std::flush;
    progress_visible_ = true;
    next_seconds_ = seconds + kRedrawSeconds;
  } else {
    print(line + "\n");
    next_seconds_ = seconds + std::clamp(seconds, kLeastLogGap, kMostLogGap);
  }
}

}  // namespace aprelax
