#pragma once

#include "setup/data_sample.hpp"

namespace aprelax {

/// Learns something from the pilot run.
class PilotWatcher : public Interface {
 public:
  /// It wants to see the solution this many times, or at every step. With 0 it takes no part.
  Index looks = 0;

  /// Forgets the last try, since a new one begins.
  virtual void start(const Setup& setup) = 0;
  /// Returns false if it needs to see no more of this try.
  virtual bool look(const Setup& setup, States fields, double time) = 0;
  /// Hears of a breakdown that ended the try while it was still looking.
  virtual void notice(const Breakdown& /*breakdown*/) {}
  /// May ask to see the same try at another eps too, given the width of the pilot's cells.
  [[nodiscard]] virtual std::optional<double> second_eps(const Setup& /*setup*/,
                                                         double /*dx*/) const {
    return {};
  }
  /// Puts what it has learnt into the set-up. Returns false if it needs another try.
  virtual bool settle(Setup& /*setup*/) { return true; }
  /// Ends its work once the bounds are final, whether or not it has looked.
  virtual void finish(Setup& /*setup*/, const DataSample& /*sample*/) {}
};

/// Solves the problem on a coarse mesh, to show which states the solution reaches. The watchers,
/// which may be null, settle in their order. The run depends on the speed bound and on the source's
/// rate, so if one of those changes, it is tried again for the watchers that are left.
void run_pilot(Setup& setup, const DataSample& sample, std::vector<PilotWatcher*> watchers);

}  // namespace aprelax
