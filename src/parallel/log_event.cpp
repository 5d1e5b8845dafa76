#include "parallel/log_event.hpp"

#include <array>

#include "parallel/petsc.hpp"

namespace aprelax {
namespace {

constexpr std::array kNames{"AprelaxSetUp",   "AprelaxStep",   "AprelaxExchange", "AprelaxCheck",
                            "AprelaxMeasure", "AprelaxOutput", "AprelaxRestart",  "AprelaxPilot"};

/// Registers all events at once, since -log_view needs the same list on every rank, even idle ones.
PetscLogEvent id_of(Event event) {
  static std::array<PetscLogEvent, kNames.size()> ids{};
  static bool registered = false;
  if (!registered) {
    PetscClassId aprelax_class = 0;
    check_petsc(PetscClassIdRegister("aprelax", &aprelax_class));
    for (std::size_t i = 0; i < kNames.size(); ++i) {
      check_petsc(PetscLogEventRegister(kNames[i], aprelax_class, &ids[i]));
    }
    check_petsc(PetscRegisterFinalize([] {
      registered = false;
      return PetscErrorCode{};
    }));
    registered = true;
  }
  return ids[static_cast<std::size_t>(event)];
}

}  // namespace

LogEvent::LogEvent(Event event) : id_(id_of(event)) {
  check_petsc(PetscLogEventBegin(id_, nullptr, nullptr, nullptr, nullptr));
}

LogEvent::~LogEvent() {
  static_cast<void>(PetscLogEventEnd(id_, nullptr, nullptr, nullptr, nullptr));
}

}  // namespace aprelax
