#pragma once

#include "problem/problem.hpp"

namespace aprelax {

struct DataSample;

/// What a scheme of high order must know of the data, on any mesh.
struct DataSurvey {
  StateRanges ranges;
  Inflections inflections;
  InitialLayer layer;
};

DataSurvey survey_data(const Model& model, const Profile& data, const DataSample& sample,
                       const Problem& problem);

}  // namespace aprelax
