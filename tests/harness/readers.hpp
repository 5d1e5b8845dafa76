#pragma once

#include <string>
#include <vector>

namespace aprelax::test {

/// Hands `input` to one of our readers, chosen by its first byte. It may be refused as bad input;
/// anything else that goes wrong is thrown. Returns whether it was accepted.
bool feed_reader(const std::string& input);

/// Inputs that are accepted, to start mutations from.
std::vector<std::string> reader_seeds();

}  // namespace aprelax::test
