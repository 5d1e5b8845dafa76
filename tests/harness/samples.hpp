#pragma once

#include <gmock/gmock.h>

#include <numeric>

#include "harness/solve.hpp"

// These functions run a typed system with each of the AP schemes.
namespace aprelax::test {

inline const std::string kTypedWater =
    "-fields h,q -positive h -odd q -flux_h q -flux_q q^2/h+9.81*h^2/2 ";
inline const std::string kTypedGas =
    "-fields rho,m,E -positive rho,p -odd m -define_u m/rho -define_p 0.4*(E-m*u/2) -flux_rho m "
    "-flux_m m*u+p -flux_E (E+p)*u ";

struct Sampled {
  Setup setup;
  Fields fields;
  std::vector<std::string> warnings;
  /// It is 0 for ap1, 1 for ap2 and 2 for ap3.
  std::size_t scheme = 0;

  [[nodiscard]] double at(std::size_t field, double x) const {
    return fields[field][static_cast<std::size_t>((x - setup.grid().left) / setup.grid().dx())];
  }
  [[nodiscard]] double total(std::size_t field) const {
    return static_cast<double>(std::accumulate(fields[field].begin(), fields[field].end(), 0.0L)) *
           setup.grid().dx();
  }
  /// Picks this scheme's tolerance.
  [[nodiscard]] double within(double ap1, double ap2, double ap3) const {
    return std::array{ap1, ap2, ap3}.at(scheme);
  }
};

inline Sampled sampled(const std::string& options) {
  Sampled result{setup_from(options), {}, {}};
  result.warnings = result.setup.derived.warnings;
  run(result.setup, {}, self(),
      {.warn = [&](const std::string& text) { result.warnings.push_back(text); }}, {},
      [&](const Simulation& simulation) { result.fields = gather(simulation); });
  return result;
}

/// Each run must give one warning that has these words, or none if there are no words.
inline void with_ap_schemes(const std::string& options,
                            const std::function<void(const Sampled&)>& check,
                            const std::string& warning = "") {
  for (std::size_t scheme = 0; scheme < 3; ++scheme) {
    const std::string all = concat(options, " -scheme ap", scheme + 1);
    SCOPED_TRACE(all);
    const std::string failure = failure_of([&] {
      Sampled result = sampled(all);
      result.scheme = scheme;
      EXPECT_THAT(result.warnings, testing::SizeIs(warning.empty() ? 0 : 1));
      EXPECT_THAT(result.warnings, testing::Each(testing::HasSubstr(warning)));
      check(result);
    });
    EXPECT_EQ(failure, "no error");
  }
}

}  // namespace aprelax::test
