#include "support/stop_signal.hpp"

#include <array>
#include <atomic>
#include <csignal>

namespace aprelax {
namespace {

constexpr std::array kStopSignals{SIGTERM, SIGINT, SIGUSR1};
// MPI has threads of its own, and any of them may get the signal.
std::atomic<int> noted_signal = 0;
std::array<struct sigaction, kStopSignals.size()> former_actions{};

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = [](int number) { noted_signal = number; };
  action.sa_flags = SA_RESTART;
  for (std::size_t k = 0; k < kStopSignals.size(); ++k) {
    sigaction(kStopSignals[k], &action, &former_actions[k]);
  }
}

void release_stop_signals() {
  for (std::size_t k = 0; k < kStopSignals.size(); ++k) {
    sigaction(kStopSignals[k], &former_actions[k], nullptr);
  }
  if (const int number = noted_signal.exchange(0); number != 0) std::raise(number);
}

int stop_signal() { return noted_signal; }

std::string signal_name(int number) {
  return number == SIGTERM ? "SIGTERM" : number == SIGINT ? "SIGINT" : "SIGUSR1";
}

}  // namespace aprelax
