#pragma once

#include <map>

#include "options/declaration.hpp"

namespace aprelax {

/// The options that identify a job, with their values as an options file has them.
using StoredOptions = std::map<std::string, std::string>;

std::string text_for_output(StoredOptions options);
std::string text_for_checkpoint(StoredOptions options);

/// The traits of any option that is stored: PETSc's solver options have the default ones.
OptionTraits option_traits(const std::string& name);

/// Where two stored texts describe different jobs, as "-eps (0.01 then, 0.5 now)".
/// Options that need one of `absent` are free.
std::vector<std::string> contradictions(const std::string& then, const std::string& now,
                                        const std::vector<std::string>& absent = {});

}  // namespace aprelax
