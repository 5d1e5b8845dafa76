#pragma once

#include <string>

namespace aprelax {

std::string usage_text();
std::string help_text();
std::string version_text();

}  // namespace aprelax
