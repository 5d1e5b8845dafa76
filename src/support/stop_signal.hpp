#pragma once

#include <string>

// These functions treat SIGTERM, SIGINT and SIGUSR1 as requests to stop.
namespace aprelax {

/// From now on these signals are only noted.
void catch_stop_signals();
/// Gives them their former effect again, and passes on one that was noted.
void release_stop_signals();

/// Returns the signal that was noted, or 0.
int stop_signal();
std::string signal_name(int number);

}  // namespace aprelax
