#include "job/request.hpp"

#include "job/earlier_job.hpp"

namespace aprelax {
namespace {

const Option kOutput(kResultSection, "-output FILE.h5",
                     "the initial and final states; in a study, a file per level", Text{},
                     {Role::running});
const Option kOutputTimes(kResultSection, "-output_times T1,T2,..",
                          "more snapshots, at exactly these times", Numbers{Allowed::not_negative},
                          {.needs = "-output", .may_extend = true});
const Option kOutputInterval(kResultSection, "-output_interval DT",
                             "more snapshots, at the multiples of DT", Number{Allowed::positive},
                             {.needs = "-output"});
const Option kDistribution(kResultSection, "-output_distribution",
                           "a kinetic model's f too, over x and v", Flag{}, {.needs = "-output"});
const Option kDiagnostics(kResultSection, "-diagnostics FILE.csv",
                          "time series: totals, extrema, variation, deviation", Text{},
                          {Role::running});
const Option kRowInterval(kResultSection, "-diagnostics_interval DT", "[T/200]",
                          Number{Allowed::positive}, {.needs = "-diagnostics"});
const Option kOverwrite(kResultSection, "-overwrite", "allow replacing existing result files",
                        Flag{}, {Role::running});

const Option kCheckpoint(kCheckpointSection, "-checkpoint FILE.h5",
                         "written at intervals, on SIGTERM, SIGINT or SIGUSR1, and at the end",
                         Text{}, {Role::running});
const Option kInterval(kCheckpointSection, "-checkpoint_interval SECONDS", "between two",
                       Number{Allowed::zero_to_inf},
                       {.role = Role::running, .fallback = "600", .needs = "-checkpoint"});
const Option kResume(kCheckpointSection, "-resume",
                     "go on from the checkpoint if it exists, also to a later time", Flag{},
                     {Role::running});
const Option kWallTime(kCheckpointSection, "-wall_time HH:MM:SS",
                       "checkpoint and stop before this time has passed; or SECONDS", Duration{},
                       {.role = Role::running, .needs = "-checkpoint"});

std::optional<ResultPath> read_path(Options& options, const Option<Text>& option) {
  const auto path = options.find(option);
  if (!path) return {};
  return ResultPath{option.name, *path};
}

RunFiles read_run_files(Options& options, const Problem& problem, bool wants_snapshots) {
  RunFiles files;
  files.output = read_path(options, kOutput);
  if (files.output || wants_snapshots)
    files.snapshots = {options.get(kOutputTimes), options.find(kOutputInterval)};
  if (files.output && options.get(kDistribution)) {
    files.has_distribution = !problem.model.build(1, problem.eps)->outputs.distributions.empty();
    if (!files.has_distribution)
      options.withdraw(kDistribution.name, ": these equations have no distribution");
  }
  files.diagnostics = read_path(options, kDiagnostics);
  if (files.diagnostics) files.diagnostics_interval = options.find(kRowInterval);
  files.overwrite = options.get(kOverwrite);
  return files;
}

}  // namespace

std::vector<ResultPath> Request::result_paths() const {
  std::vector<ResultPath> paths;
  for (const auto& path : {files.output, files.diagnostics, study ? study->table : std::nullopt}) {
    if (path) paths.push_back(*path);
  }
  return paths;
}

std::optional<CheckpointPolicy> read_checkpoint_policy(Options& options) {
  const auto path = read_path(options, kCheckpoint);
  const bool resume = options.get(kResume);
  if (resume && !path) options.reject(kResume.name, " needs -checkpoint FILE.h5");
  if (!path) return {};
  return CheckpointPolicy{*path, options.get(kInterval), options.find(kWallTime), resume};
}

Request read_request(Options& options, const Communicator& comm, bool wants_snapshots) {
  inherit_from_initial_file(options, comm);
  Request request;
  request.problem = read_problem(options, comm);
  if (const GivenOption* path = options.given("-initial_file"))
    request.input_paths.push_back({path->name, path->value.value_or("")});
  for (const auto& [option, path] : options.table_files)
    request.input_paths.push_back({option, path});
  for (const std::string& file : options.files)
    request.input_paths.push_back({"-options_file", file});
  request.study = read_study(options, request.problem, comm);
  if (request.study) {
    for (const StoredReference& each : request.study->stored)
      request.input_paths.push_back(each.path);
  }
  request.files = read_run_files(options, request.problem, wants_snapshots);
  request.problem.writes_output = request.files.output.has_value();
  options.check_all_used(options.stored["-model"]);
  request.problem.options = options.stored;
  return request;
}

}  // namespace aprelax
