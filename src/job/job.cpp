#include "job/job.hpp"

#include <algorithm>

#include "formula/machine_code.hpp"
#include "job/earlier_job.hpp"
#include "setup/exact_solutions.hpp"
#include "support/instruction_set.hpp"

namespace aprelax {
namespace {

const Option kDryRun(kRunningSection, "-dry_run", "check everything, estimate the time and stop",
                     Flag{}, {Role::running});
const Option kSimd(kRunningSection, "-simd NAME",
                   "instruction set; -version lists them [the fastest]", Text{}, {Role::running});
const Option kInterpret(kRunningSection, "-interpret_formulas",
                        "make no machine code of them; slower, with the same results", Flag{},
                        {Role::running});

/// Lists the file of each level, in the order of work. Those that a checkpoint has passed cannot be
/// made again, so they must be there if it did not know of them.
std::vector<ResultPath> level_outputs(const Job& job, const StudyRequest& study,
                                      const ResultPath& output, const SavedCheckpoint* saved) {
  const bool is_new =
      saved != nullptr && job.checkpoint && !is_recorded(*saved, *job.checkpoint, output);
  std::vector<ResultPath> paths;
  for (Index turn = 0; turn < study.levels * std::ssize(job.plan); ++turn) {
    paths.push_back(level_output(output, study, level_at(job.plan, study, turn)));
    std::error_code error;
    if (is_new && turn < saved->notes.count("level") &&
        !std::filesystem::exists(paths.back().path, error)) {
      refuse(output.option, ": ", in_quotes(paths.back().path),
             " is missing, and the checkpoint is past that level; restore the file or the option, "
             "or start again");
    }
  }
  return paths;
}

void check_paths(const Job& job, const SavedCheckpoint* saved) {
  const Request& request = job.request;
  std::vector<ResultPath> paths = request.result_paths();
  if (job.checkpoint) paths.insert(paths.begin(), *job.checkpoint);
  if (const auto& output = request.files.output; output && request.study) {
    if (std::error_code error; std::filesystem::is_directory(output->path, error))
      output->fail_to_write("it is a folder; name a file");
    std::erase_if(paths, [&](const ResultPath& path) { return path.option == output->option; });
    std::ranges::copy(level_outputs(job, *request.study, *output, saved),
                      std::back_inserter(paths));
  }
  std::vector<ResultPath> taken = request.input_paths;
  for (const ResultPath& path : paths) {
    for (const ResultPath& other : taken) {
      std::error_code error;
      if (other.target() == path.target() ||
          std::filesystem::equivalent(other.path, path.path, error)) {
        refuse(other.option, " and ", path.option, " name the same file");
      }
      for (const char* ending : {".part", ".lock"}) {
        if (other.target().string() + ending == path.target() ||
            path.target().string() + ending == other.target()) {
          refuse(other.option, " and ", path.option, " clash: FILE", ending,
                 " is used in writing FILE");
        }
      }
    }
    // The files of a study's levels come last, and differ in their names.
    if (!request.study || path.option != "-output") taken.push_back(path);
    // A resumed run knows its own output and rows by their contents, under any name.
    const bool is_own =
        saved != nullptr && job.checkpoint &&
        (path.option == "-checkpoint" || path.option == "-output" ||
         (path.option == "-diagnostics" && saved->notes.count("diagnostics_bytes") > 0) ||
         is_recorded(*saved, *job.checkpoint, path));
    path.check(request.files.overwrite || is_own, path.option == "-checkpoint"
                                                      ? "add -resume to go on from it,"
                                                      : "choose another name");
  }
}

std::shared_ptr<const SavedCheckpoint> load_checkpoint(const CheckpointPolicy& policy,
                                                       const Communicator& comm) {
  std::error_code error;
  bool exists = policy.resume && std::filesystem::is_regular_file(policy.path.path, error);
  comm.broadcast(exists);
  return exists ? std::make_shared<SavedCheckpoint>(comm, policy.path) : nullptr;
}

void attach_checkpoint(Job& job, Checkpointer::Settings settings, const Communicator& comm) {
  comm.broadcast(settings.knows_files);
  if (const auto& saved = settings.saved) {
    const Index step = saved->notes.count("step");
    const bool is_study = job.request.study.has_value();
    const bool complete = saved->notes.count("complete") != 0 && settings.knows_files;
    settings.finished = is_study ? complete
                                 : complete && (step == job.setup().last_step() ||
                                                saved->notes.count("at_final_time") != 0);
    if (!is_study && step > job.setup().last_step()) {
      refuse("-ts_max_steps contradicts the checkpoint, which is at step ", step);
    }
    if (saved->format < 3 && job.setup().problem.scheme.name == "ap2" && !settings.finished) {
      job.warnings.emplace_back(
          "the checkpoint is from the earlier, multistep ap2; the job goes on with the one-step "
          "ap2, at its old steps");
    }
    const std::string before = saved->notes.text("instruction_set");
    if (!round_alike(before, current_instruction_set())) {
      job.warnings.push_back(concat("the checkpoint was computed with ", printable(before),
                                    ", which rounds differently from ", current_instruction_set()));
    }
  }
  job.checkpointer = Checkpointer(comm, std::move(settings));
}

}  // namespace

Job prepare_job(Options& options, const Communicator& comm, const Stopwatch& clock,
                bool wants_snapshots) {
  options.check_names();
  use_common_instruction_set(lower_case(options.get(kSimd)), comm);
  allow_machine_code(!options.get(kInterpret));
  Job job;
  job.dry_run = options.get(kDryRun);
  const auto policy = read_checkpoint_policy(options);
  std::shared_ptr<const SavedCheckpoint> saved;
  if (policy) {
    job.checkpoint = policy->path;
    if (!job.dry_run) comm.on_root([&] { job.lock = std::make_unique<JobLock>(policy->path); });
    saved = load_checkpoint(*policy, comm);
    if (saved) inherit_from_checkpoint(options, *saved, policy->path);
  }
  job.request = read_request(options, comm, wants_snapshots);
  const std::vector<Derived> earlier =
      saved ? recall_derived(options, *saved, job.request.problem) : std::vector<Derived>{};
  const Request& request = job.request;
  if (request.study) {
    job.plan = plan_study(request.problem, *request.study, earlier);
  } else {
    job.plan = {
        {saved ? resumed_setup(request.problem, *saved, earlier) : resolve(request.problem)}};
  }
  // Options that contradict the checkpoint are refused first, as its plan does not fit them.
  std::optional<Checkpointer::Settings> settings;
  if (policy) settings = checkpoint_settings(request, *policy, job.plan, saved);
  if (request.files.output || wants_snapshots) plan_snapshots(job.setup(), request.files.snapshots);
  for (const auto& levels : job.plan) check_exact_formulas(levels.front());
  for (const std::string& idle : check_ts_options(options, job.setup(), comm)) {
    for (auto& levels : job.plan) {
      for (Setup& level : levels) level.problem.ts_options.erase(idle);
    }
  }
  job.warnings = options.warnings;
  job.sources = options.sources();
  job.resources = plan_resources(job.plan.front().back(), comm,
                                 request.study ? field_copies(*request.study) : 1);
  if (settings) {
    settings->clock = clock;
    attach_checkpoint(job, std::move(*settings), comm);
  }
  if (!job.checkpointer.already_finished()) comm.on_root([&] { check_paths(job, saved.get()); });
  for (const auto& levels : job.plan) {
    for (const std::string& warning : levels.front().derived.warnings) {
      if (std::ranges::count(job.warnings, warning) == 0) job.warnings.push_back(warning);
    }
  }
  return job;
}

}  // namespace aprelax
