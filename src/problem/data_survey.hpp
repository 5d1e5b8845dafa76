#pragma once

#include "problem/problem.hpp"

namespace aprelax {

struct DataSample;
struct Setup;

/// What a scheme of high order must know of the data, on any mesh.
struct DataSurvey {
  StateRanges ranges;
  Inflections inflections;
  InitialLayer layer;
};

DataSurvey survey_data(const Setup& setup, const DataSample& sample);

}  // namespace aprelax
