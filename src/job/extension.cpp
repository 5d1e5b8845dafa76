// A job may go on past the end that its checkpoint's job had. From the checkpoint's step it takes a
// new stretch of steps, and a multistep scheme builds a new history. The speed bound and beta stay,
// since the state and the stored options depend on them. All else is derived again for the longer
// time, over which the sources and the inflow may do more.
#include "job/earlier_job.hpp"
#include "setup/stages.hpp"
#include "simulation/pace.hpp"

namespace aprelax {
namespace {

std::optional<double> stored_number(const SavedCheckpoint& saved, const std::string& name) {
  const std::vector<double> numbers = Notes(saved.options).numbers(name);
  return numbers.empty() ? std::nullopt : std::optional(numbers[0]);
}

Setup extended(const Setup& before, Problem problem, const SavedCheckpoint& saved) {
  const Index step = saved.notes.count("step");
  Pace pace(before);
  if (step > before.clock().first) pace.restore(saved.notes);
  const double time = pace.clock().time(step);

  problem.raises_bounds = true;
  problem.keeps_first_methods = false;
  Problem bounded = problem;
  bounded.cfl = before.derived.cfl.value;
  if (before.bound() != nullptr && !before.follows_solution())
    bounded.speed_bound = before.derived.speed_bound.value;
  if (!before.derived.relaxes_implicitly) bounded.beta = before.beta();
  Setup rest = resolve(bounded);

  Derived& derived = rest.derived;
  derived.beta = before.derived.beta;
  derived.cfl = before.derived.cfl;
  if (!before.follows_solution()) derived.speed_bound = before.derived.speed_bound;
  derived.relaxes_implicitly = before.derived.relaxes_implicitly;
  derived.inherits_held_states = before.derived.inherits_held_states;
  if (derived.warned_of_speed && !before.derived.warned_of_speed) {
    derived.warnings.emplace_back(
        "a job that resumes keeps its bounds; to change them, go on from its output with "
        "-initial_file");
  }
  rest.problem.start_time = time;
  derived.clock = choose_clock(rest);
  derived.clock.first = step;
  derived.clock.steps += step;

  derived.kept_times = before.derived.kept_times;
  std::ranges::copy(Notes(saved.options).numbers("-output_times"),
                    std::back_inserter(derived.kept_times));
  if (time == before.problem.final_time || saved.notes.count("steady") != 0)
    derived.kept_times.push_back(time);
  std::erase_if(derived.kept_times, [&](double each) { return each > time; });
  return restore(problem, derived);
}

}  // namespace

bool goes_further(const Problem& problem, const SavedCheckpoint& saved) {
  const double end = stored_number(saved, "-ts_max_time").value_or(problem.final_time);
  const double tolerance = stored_number(saved, "-steady_tolerance").value_or(0);
  return problem.final_time > end ||
         (problem.final_time == end && problem.steady_tolerance.value_or(HUGE_VAL) < tolerance);
}

Setup resumed_setup(const Problem& problem, const SavedCheckpoint& saved,
                    const std::vector<Derived>& earlier) {
  Problem own = problem;
  const bool is_further = goes_further(problem, saved);
  if (is_further) own.final_time = stored_number(saved, "-ts_max_time").value_or(own.final_time);
  const Setup before = earlier.empty() ? resolve(own) : restore(own, earlier[0]);
  const bool stopped_short = saved.notes.count("steady") != 0;
  return own.final_time < problem.final_time || (is_further && stopped_short)
             ? extended(before, problem, saved)
             : before;
}

}  // namespace aprelax
