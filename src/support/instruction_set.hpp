#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace aprelax {

/// Returns the instruction sets that this build has and this processor can run, fastest first.
std::vector<std::string> instruction_sets();
std::string current_instruction_set();
/// Makes every kernel use `name`, which must be one of instruction_sets().
void use_instruction_set(const std::string& name);
/// Returns whether two sets give the same bits. AVX2 and AVX-512 do, as both fuse multiply-adds.
bool round_alike(const std::string& one, const std::string& other);

/// While it lives, this treats numbers below 2.2e-308 as zero. They cost a hundred cycles each on
/// many processors, and every jump that decays to zero leaves a trail of them.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  std::uint64_t saved_mode_ = 0;
};

}  // namespace aprelax
