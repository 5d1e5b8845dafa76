#include "cli/commands.hpp"

#include <algorithm>
#include <cstdlib>
#include <set>

#include "cli/console.hpp"
#include "cli/help.hpp"
#include "cli/petsc_session.hpp"
#include "cli/report.hpp"
#include "io/csv_file.hpp"
#include "io/text_file.hpp"
#include "parallel/log_event.hpp"
#include "simulation/exact_solutions.hpp"
#include "study/study_table.hpp"
#include "support/instruction_set.hpp"

namespace aprelax {
namespace {

constexpr const char* kDryRunNote = "dry run: all is in order, and nothing was written\n";

/// Rank 0 reads the files and the environment, so all ranks see the same.
std::vector<GivenOption> gather_options(const std::vector<std::string>& arguments,
                                        const Communicator& comm) {
  OptionReader reader([&](const std::string& path) {
    constexpr Index kLargestOptionsFile = 50'000'000;
    std::string text;
    comm.on_root([&] { text = read_text_file(path, kLargestOptionsFile); });
    comm.broadcast(text);
    return text;
  });
  const char* variable = std::getenv("PETSC_OPTIONS");
  std::string environment = variable != nullptr ? variable : "";
  comm.broadcast(environment);
  reader.add_line(environment, "PETSC_OPTIONS");
  reader.add_arguments(arguments);
  return reader.options();
}

void check_paths(const Request& request, const Communicator& comm) {
  comm.on_root([&] {
    const std::vector<ResultPath> paths = request.result_paths();
    for (auto path = paths.begin(); path != paths.end(); ++path) {
      path->check(request.overwrite);
      for (auto other = paths.begin(); other != path; ++other) {
        if (other->target() == path->target()) {
          refuse(other->option, " and ", path->option, " name the same file");
        }
      }
    }
  });
}

void single_run(const Request& request, const Communicator& comm, Console& console) {
  const Stopwatch stopwatch;
  const Setup setup = resolve(request.problem);
  if (request.files.output) plan_snapshots(setup, request.files.snapshots);
  const Resources resources = plan_resources(setup, comm, 1);
  check_paths(request, comm);
  console.print(describe_run(setup, resources));
  for (const std::string& warning : setup.warnings) console.warn(warning);
  if (request.dry_run) return console.print(kDryRunNote);

  const RunSummary summary = run(setup, request.files, comm, console.start_progress());
  console.print(summarise_run(setup, request.files, summary, stopwatch.seconds()));
}

void study(const Request& request, const StudyRequest& wanted, const Communicator& comm,
           Console& console) {
  const Stopwatch stopwatch;
  const StudyPlan plan = plan_study(request.problem, wanted.levels, wanted.eps_values);
  const Resources resources = plan_resources(plan.front().back(), comm, kStudyStateCopies);
  check_paths(request, comm);
  console.print(describe_study(plan, resources));
  std::set<std::string> warnings;
  for (const auto& levels : plan) {
    warnings.insert(levels.front().warnings.begin(), levels.front().warnings.end());
  }
  for (const std::string& warning : warnings) console.warn(warning);
  if (request.dry_run) return console.print(kDryRunNote);

  std::optional<CsvFile> file;
  if (wanted.table) file.emplace(comm, *wanted.table, csv_header());
  const bool exact = std::ranges::any_of(plan, [](const std::vector<Setup>& levels) {
    return exact_solution(levels.front(), levels.front().clock.end) != nullptr;
  });
  console.print(concat("\n", table_header(exact), "\n"));
  bool round_off = false;
  const StudySummary summary =
      run_study(plan, comm, console.start_progress(), [&](const StudyRow& row) {
        if (file) file->add_row(csv_cells(row));
        console.print(table_line(row, exact) + "\n");
        round_off = round_off || has_round_off(row);
      });
  console.print(concat(round_off ? kRoundOffNote : "", "\n",
                       summarise_study(plan, wanted, summary, stopwatch.seconds())));
}

void solve(const Options& options, const Communicator& comm, Console& console) {
  const QuietPetscErrors quiet;
  options.refuse_unknown();
  const Request request = read_request(options);
  if (const auto name = options.text("-simd")) {
    comm.agree([&] { use_instruction_set(lower_case(*name)); });
  }
  if (request.study) {
    study(request, *request.study, comm, console);
  } else {
    single_run(request, comm, console);
  }
}

}  // namespace

void execute(const std::vector<std::string>& arguments, const Communicator& comm) {
  Console console(comm.is_root());
  const std::vector<GivenOption> given = gather_options(arguments, comm);
  const auto help = std::ranges::find(given, "-help", &GivenOption::name);
  const bool wants_petsc_help = help != given.end() && help->value == "petsc";
  if (help != given.end() && !wants_petsc_help) return console.print(help_text());
  if (std::ranges::count(given, "-version", &GivenOption::name) > 0) {
    return console.print(version_text());
  }

  const PetscSession session(given);
  const bool has_problem = Options::has("-problem") || Options::has("-model");
  if (!has_problem && arguments.empty()) {
    console.print(usage_text());
  } else if (has_problem || !wants_petsc_help) {
    solve(Options(given), comm, console);
  }
  PetscSession::finish();
}

}  // namespace aprelax
