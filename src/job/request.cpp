#include "job/request.hpp"

#include <algorithm>

#include "job/inherit.hpp"
#include "job/read_problem.hpp"
#include "problem/limits.hpp"

namespace aprelax {
namespace {

std::optional<ResultPath> read_path(const Options& options, const std::string& name) {
  const auto path = options.text(name);
  if (!path) return {};
  return ResultPath{name, *path};
}

RunFiles read_run_files(const Options& options) {
  RunFiles files{
      .output = read_path(options, "-output"),
      .snapshots = {.times = options.numbers("-output_times", Allowed::not_negative)
                                 .value_or(std::vector<double>{}),
                    .interval = options.number("-output_interval", Allowed::positive)},
      .diagnostics = read_path(options, "-diagnostics"),
      .diagnostics_interval = options.number("-diagnostics_interval", Allowed::positive)};
  // An options file may list times for whoever adds -output.
  for (const char* name : {"-output_times", "-output_interval"}) {
    if (!files.output && options.on_command_line(name)) {
      options.reject(name, " needs -output FILE.h5");
    }
  }
  if (!files.diagnostics && options.on_command_line("-diagnostics_interval")) {
    options.reject("-diagnostics_interval", " needs -diagnostics FILE.csv");
  }
  return files;
}

std::vector<double> read_study_eps(const Options& options, double eps) {
  const auto values = options.numbers("-study_eps", Allowed::zero_to_inf);
  if (!values) return {eps};
  // The command line wins over a file.
  if (options.on_command_line("-eps")) {
    if (!options.on_command_line("-study_eps")) return {eps};
    options.reject("-eps", " contradicts -study_eps; give one of them");
  }
  for (const double value : *values) {
    if (std::ranges::count(*values, value) > 1) {
      options.reject("-study_eps", " lists ", value, " twice");
    }
  }
  return *values;
}

std::optional<StudyRequest> read_study(const Options& options, double eps) {
  const auto levels = options.count("-study_levels", 2, kMostLevels);
  if (!levels) {
    for (const char* name : {"-study_eps", "-study_output"}) {
      if (options.has(name)) options.reject(name, " needs -study_levels L");
    }
    return {};
  }
  for (const char* name : {"-output", "-diagnostics", "-ts_max_steps"}) {
    if (options.has(name)) {
      options.reject(name, " is for a single run, and contradicts -study_levels");
    }
  }
  return StudyRequest{.levels = *levels,
                      .eps_values = read_study_eps(options, eps),
                      .table = read_path(options, "-study_output")};
}

}  // namespace

std::vector<ResultPath> Request::result_paths() const {
  std::vector<ResultPath> paths;
  for (const auto& path : {files.output, files.diagnostics, study ? study->table : std::nullopt}) {
    if (path) paths.push_back(*path);
  }
  return paths;
}

Request read_request(Options& options, const Communicator& comm) {
  inherit_from_initial_file(options, comm);
  Request request;
  request.problem = read_problem(options, comm);
  if (const auto path = read_path(options, "-initial_file")) request.input_paths.push_back(*path);
  for (const std::string& file : options.files)
    request.input_paths.push_back({"-options_file", file});
  request.study = read_study(options, request.problem.eps);
  request.files = read_run_files(options);
  request.files.overwrite = options.flag("-overwrite");
  request.dry_run = options.flag("-dry_run");
  return request;
}

}  // namespace aprelax
