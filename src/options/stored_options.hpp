#pragma once

#include <map>

#include "options/declaration.hpp"

namespace aprelax {

/// Maps the options that identify a job to their values, written as in an options file.
using StoredOptions = std::map<std::string, std::string>;

std::string text_for_output(StoredOptions options);
std::string text_for_checkpoint(StoredOptions options);

/// Returns the traits of any stored option. PETSc's solver options have the default ones.
OptionTraits option_traits(const std::string& name);

/// Lists where two stored texts describe different jobs, as "-eps (0.01 then, 0.5 now)". Options
/// that need one of `absent` may differ, and so may some if the job `goes_further`.
std::vector<std::string> contradictions(const std::string& then, const std::string& now,
                                        bool goes_further,
                                        const std::vector<std::string>& absent = {});

}  // namespace aprelax
