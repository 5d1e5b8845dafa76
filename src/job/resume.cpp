#include "job/resume.hpp"

#include <algorithm>
#include <map>

#include "run/run_output.hpp"
#include "support/instruction_set.hpp"
#include "support/parse_number.hpp"

namespace aprelax {
namespace {

constexpr std::array kResultOptions{"-output", "-diagnostics", "-study_output"};

/// SECONDS, HH:MM:SS, MM:SS, or Slurm's D-HH:MM:SS.
std::optional<double> read_duration(const Options& options, const std::string& name) {
  const auto text = options.text(name);
  if (!text) return {};
  if (parse_number(*text)) return options.number(name, Allowed::positive);
  const bool has_days = text->find('-') < text->find(':');
  const std::vector<std::string> parts = split(replace_all(*text, "-", ":"), ':');
  double seconds = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const auto value = parse_number(parts[k]);
    const double base = has_days && k == 1 ? 24 : 60;
    if (!value || *value > 1e9 || (k > 0 && *value >= base) ||
        (has_days ? parts.size() != 4 : parts.size() > 3)) {
      options.reject(name, ": ", in_quotes(*text), " is not SECONDS, HH:MM:SS or D-HH:MM:SS");
    }
    seconds = seconds * base + *value;
  }
  if (seconds <= 0) options.reject(name, " must be positive, not ", in_quotes(*text));
  return seconds;
}

/// From the checkpoint's folder, so that the job's files can be moved together.
std::string relative_name(const ResultPath& checkpoint, const ResultPath& file) {
  return file.target().lexically_relative(checkpoint.target().parent_path());
}

std::string identity(const Request& request, const StudyPlan& plan) {
  Setup setup = plan.front().front();
  setup.problem.max_steps.reset();
  std::string text = options_text(setup);
  if (request.study) {
    // Each eps derives its own, unless they were given.
    std::vector<std::string> lines = split(text, '\n');
    std::erase_if(lines, [&](const std::string& line) {
      const bool differ = std::ranges::any_of(plan, [&](const std::vector<Setup>& levels) {
        return options_text(levels.front()).find(line + "\n") == std::string::npos;
      });
      return differ || line.starts_with("-eps ");
    });
    return concat(join(lines, "\n"), "-study_levels ", request.study->levels, "\n-study_eps ",
                  exact_text(request.study->eps_values), "\n");
  }
  const RunFiles& files = request.files;
  if (files.output) text += snapshot_options(files.snapshots);
  if (files.diagnostics && files.diagnostics_interval) {
    text += concat("-diagnostics_interval ", exact_text(*files.diagnostics_interval), "\n");
  }
  return text;
}

std::map<std::string, std::string> by_name(const std::string& text) {
  std::map<std::string, std::string> values;
  for (const GivenOption& option : parse_stored_options(text, ""))
    values[option.name] = option.value.value_or("");
  return values;
}

void refuse_contradictions(const Checkpointer::Settings& settings, const SavedCheckpoint& saved) {
  auto then = by_name(saved.options);
  auto now = by_name(settings.options);
  std::vector<std::string> differences;
  if (saved.notes.text("data_checksum") != settings.notes.text("data_checksum")) {
    differences.emplace_back("-initial_file (other values)");
  }
  const bool had_rows = !saved.notes.text("-diagnostics").empty();
  if (!had_rows && !settings.notes.text("-diagnostics").empty() && saved.notes.count("step") > 0) {
    differences.emplace_back("-diagnostics (not given then)");
  }
  for (const auto& entry : now) then.emplace(entry.first, "");
  for (const auto& [name, value] : then) {
    const bool is_free = name == "-initial_file" ||
                         (name.starts_with("-diagnostics") && !had_rows) ||
                         (name.starts_with("-output") && saved.notes.text("-output").empty());
    if (is_free || now[name] == value) continue;
    differences.push_back(concat(name, " (", value.empty() ? "not given" : printable(value),
                                 " then, ", now[name].empty() ? "not given" : printable(now[name]),
                                 " now)"));
  }
  if (differences.empty()) return;
  refuse("these options contradict the checkpoint ", in_quotes(settings.policy.path.path), ": ",
         join(differences, ", "), "; restore them, or name another -checkpoint");
}

}  // namespace

std::optional<CheckpointPolicy> read_checkpoint_policy(const Options& options) {
  const auto path = options.text("-checkpoint");
  const bool resume = options.flag("-resume");
  if (!path) {
    if (resume) options.reject("-resume", " needs -checkpoint FILE.h5");
    for (const char* name : {"-checkpoint_interval", "-wall_time"}) {
      if (options.has(name)) options.reject(name, " needs -checkpoint FILE.h5");
    }
    return {};
  }
  CheckpointPolicy policy{.path = {"-checkpoint", *path},
                          .wall_time = read_duration(options, "-wall_time"),
                          .resume = resume};
  policy.interval =
      options.number("-checkpoint_interval", Allowed::zero_to_inf).value_or(policy.interval);
  return policy;
}

void inherit_from_checkpoint(Options& options, const SavedCheckpoint& saved,
                             const ResultPath& path) {
  const bool states_problem =
      options.has("-problem") || options.has("-model") ||
      options.names_from("-initial_").size() > (options.has("-initial_file") ? 1U : 0U) ||
      !options.names_from("-jinxin_").empty();
  for (const GivenOption& option : parse_stored_options(saved.options, path.path)) {
    if (option.name == "-study_eps" && options.has("-eps") && options.text("-eps") != option.value)
      continue;
    const bool of_results =
        (option.name.starts_with("-output") && !options.has("-output")) ||
        (option.name.starts_with("-diagnostics") && !options.has("-diagnostics"));
    if ((!states_problem || of_results) && !options.has(option.name)) options.add(option);
  }
  const bool is_study = !saved.notes.text("level").empty();
  for (const char* name : kResultOptions) {
    const std::string recorded = saved.notes.text(name);
    if (recorded.empty() || options.has(name) || is_study != options.has("-study_levels")) continue;
    options.add(
        {name, (path.target().parent_path() / recorded).lexically_normal(), printable(path.path)});
  }
}

bool is_recorded(const SavedCheckpoint& saved, const ResultPath& checkpoint,
                 const ResultPath& file) {
  return saved.notes.text(file.option) == relative_name(checkpoint, file);
}

Checkpointer::Settings checkpoint_settings(const Request& request, const CheckpointPolicy& policy,
                                           const StudyPlan& plan,
                                           std::shared_ptr<const SavedCheckpoint> saved) {
  Checkpointer::Settings settings;
  settings.policy = policy;
  settings.options = identity(request, plan);
  settings.notes.set_text("instruction_set", current_instruction_set());
  settings.notes.set_text("data_checksum", to_text(plan.front().front().initial->checksum()));
  settings.knows_files = saved != nullptr;
  for (const ResultPath& file : request.result_paths()) {
    settings.notes.set_text(file.option, relative_name(policy.path, file));
    settings.knows_files = settings.knows_files && is_recorded(*saved, policy.path, file);
  }
  if (saved) refuse_contradictions(settings, *saved);
  settings.saved = std::move(saved);
  return settings;
}

}  // namespace aprelax
