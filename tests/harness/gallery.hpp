#pragma once

#include <cmath>
#include <numeric>

#include "harness/solve.hpp"

// Compares the cases in run/cases with their known answers.
namespace aprelax::test {

using Function = std::function<double(double)>;

inline const std::vector<std::string> kGallerySchemes{"ap1", "ap2", "ap3"};

inline std::string gallery_options(const std::string& name, const std::string& more = "") {
  return concat("-options_file '", source_path("run/cases/" + name + ".opts"), "' ", more);
}

inline Setup gallery_case(const std::string& name, const std::string& more = "") {
  return setup_from(gallery_options(name, more));
}

/// The zero of a function that changes its sign once.
inline double zero_between(double low, double high, const Function& function) {
  const bool rises = function(low) < function(high);
  for (int round = 0; round < 100; ++round) {
    const double middle = (low + high) / 2;
    ((function(middle) > 0) == rises ? high : low) = middle;
  }
  return low;
}

inline double l1_error(const std::vector<double>& values, const Grid& grid, const Function& exact) {
  constexpr int kPoints = 32;
  double sum = 0;
  for (Index c = 0; c < grid.cells; ++c) {
    double mean = 0;
    for (int i = 0; i < kPoints; ++i)
      mean += exact(grid.centre(c) + ((i + 0.5) / kPoints - 0.5) * grid.dx()) / kPoints;
    sum += std::abs(values[c] - mean) * grid.dx();
  }
  return sum;
}

inline double total_of(const std::vector<double>& values) {
  return static_cast<double>(std::accumulate(values.begin(), values.end(), 0.0L)) /
         static_cast<double>(values.size());
}

}  // namespace aprelax::test
