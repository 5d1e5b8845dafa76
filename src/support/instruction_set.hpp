#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace aprelax {

/// The instruction sets that this build has and this processor can run, fastest first.
std::vector<std::string> instruction_sets();
std::string current_instruction_set();
/// Makes every kernel use `name`, one of instruction_sets().
void use_instruction_set(const std::string& name);
/// Whether two give the same bits: AVX2 and AVX-512 do, since both fuse products with sums.
bool round_alike(const std::string& one, const std::string& other);

/// While alive, treats numbers below 2.2e-308 as zero. They cost a hundred cycles each on many
/// processors, and every jump that decays to zero leaves a trail of them.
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
