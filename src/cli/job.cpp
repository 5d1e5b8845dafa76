#include "cli/job.hpp"

#include <algorithm>

#include "io/csv_file.hpp"
#include "io/text_file.hpp"
#include "study/study_table.hpp"

namespace aprelax {
namespace {

void check_paths(const Request& request, const Communicator& comm) {
  comm.on_root([&] {
    std::vector<ResultPath> taken = request.input_paths;
    for (const ResultPath& path : request.result_paths()) {
      for (const ResultPath& other : taken) {
        std::error_code error;
        if (other.target() == path.target() ||
            std::filesystem::equivalent(other.path, path.path, error)) {
          refuse(other.option, " and ", path.option, " name the same file");
        }
      }
      path.check(request.overwrite);
      taken.push_back(path);
    }
  });
}

}  // namespace

OptionReader shared_option_reader(const Communicator& comm) {
  return OptionReader([comm](const std::string& path) {
    constexpr Index kLargestOptionsFile = 50'000'000;
    std::string text;
    comm.on_root([&] { text = read_text_file(path, kLargestOptionsFile); });
    comm.broadcast(text);
    return text;
  });
}

Job prepare_job(Options& options, const Communicator& comm) {
  options.refuse_unknown();
  const std::string simd = lower_case(options.text("-simd").value_or(""));
  use_common_instruction_set(simd, comm);
  Job job{.request = read_request(options, comm), .plan = {}, .resources = {}, .warnings = {}};
  const Request& request = job.request;
  if (request.study) {
    job.plan = plan_study(request.problem, request.study->levels, request.study->eps_values);
  } else {
    job.plan = {{resolve(request.problem)}};
    if (request.files.output) plan_snapshots(job.setup(), request.files.snapshots);
  }
  job.resources =
      plan_resources(job.plan.front().back(), comm, request.study ? kStudyStateCopies : 1);
  check_paths(request, comm);
  for (const auto& levels : job.plan) {
    for (const std::string& warning : levels.front().warnings) {
      if (std::ranges::count(job.warnings, warning) == 0) job.warnings.push_back(warning);
    }
  }
  return job;
}

StudySummary run_study_job(const Job& job, const Communicator& comm, const Reporter& reporter,
                           const std::function<void(const StudyRow&)>& on_row) {
  std::optional<CsvFile> file;
  if (const auto& study = job.request.study; study && study->table) {
    file.emplace(comm, *study->table, csv_header());
  }
  return run_study(job.plan, comm, reporter, [&](const StudyRow& row) {
    if (file) file->add_row(csv_cells(row));
    on_row(row);
  });
}

}  // namespace aprelax
