#pragma once

namespace aprelax {

enum class Event { set_up, step, exchange, check, measure, output, checkpoint, pilot };

/// Times its own lifetime as one of our events in PETSc's -log_view.
class LogEvent {
 public:
  explicit LogEvent(Event event);
  ~LogEvent();
  LogEvent(const LogEvent&) = delete;
  LogEvent& operator=(const LogEvent&) = delete;

 private:
  int id_;
};

}  // namespace aprelax
