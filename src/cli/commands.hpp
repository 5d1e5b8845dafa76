#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {

/// Does what the command line asks. Collective; failures are thrown as Error.
void execute(const std::vector<std::string>& arguments, const Communicator& comm,
             const Stopwatch& clock);

}  // namespace aprelax
