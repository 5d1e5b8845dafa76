#pragma once

#include "setup/pilot.hpp"

namespace aprelax {

/// Finds the ranges of the data, the inflections in them and the initial layer, if the scheme needs
/// those. A source can widen the ranges, so then it watches the pilot run too.
class DataSurvey final : public PilotWatcher {
 public:
  explicit DataSurvey(const Setup& setup);

  void start(const Setup& /*setup*/) override { ranges_ = {}; }
  bool look(const Setup& setup, States fields, double /*time*/) override {
    ranges_.include(*setup.model, fields);
    return true;
  }
  void conclude(Setup& setup, const DataSample& sample);

 private:
  bool is_needed_;
  StateRanges ranges_;
};

}  // namespace aprelax
