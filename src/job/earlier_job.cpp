#include "job/earlier_job.hpp"

#include <algorithm>

#include "families/family.hpp"
#include "io/cell_source.hpp"
#include "support/instruction_set.hpp"

namespace aprelax {
namespace {

bool is_setting(Role role) {
  return role == Role::setting || role == Role::equations || role == Role::bound ||
         role == Role::method;
}

/// Returns whether the user gives one of these options, other than to repeat a stored setting.
bool changes_any(const Options& options, const std::vector<GivenOption>& stored,
                 const std::vector<std::string>& names) {
  return std::ranges::any_of(names, [&](const std::string& name) {
    const auto before = std::ranges::find(stored, name, &GivenOption::name);
    const OptionTraits traits = option_traits(name);
    return options.has(name) && (before == stored.end() || !is_setting(traits.role) ||
                                 traits.restates || before->value != options.given(name)->value);
  });
}

/// The name starts from the checkpoint's folder, so that the job's files can be moved together.
std::string relative_name(const ResultPath& checkpoint, const ResultPath& file) {
  return file.target().lexically_relative(checkpoint.target().parent_path());
}

std::string derived_prefix(std::size_t eps) { return concat("setup.", eps, "."); }

void take_stored_values(const SavedCheckpoint& saved, Problem& problem) {
  // The first release took its bounds from the data alone, and wrote no such note.
  problem.raises_bounds = saved.notes.count("pilot") != 0;
  problem.keeps_first_methods = true;
  const Notes options(saved.options);
  const auto take = [&](const std::string& name, std::optional<double>& value) {
    for (const double stored : options.numbers(name)) value = value.value_or(stored);
  };
  take("-cfl", problem.cfl);
  // A study stores only the bounds that all eps share. The search for another needs those open too.
  const auto& bound = problem.model.speed_bound;
  if (options.text("-beta").empty() || (bound && options.text(bound->option->name).empty())) return;
  take("-beta", problem.beta);
  if (bound) take(bound->option->name, problem.speed_bound);
}

std::string identity(const Request& request, const StudyPlan& plan) {
  StoredOptions options = resolved_options(plan.front().front());
  // Each eps derives its own bounds, unless they were given.
  for (const std::vector<Setup>& levels : plan) {
    StoredOptions own = resolved_options(levels.front());
    std::erase_if(options, [&](const auto& each) { return own[each.first] != each.second; });
  }
  if (request.study) options.erase("-eps");
  return text_for_checkpoint(options);
}

void refuse_contradictions(const Checkpointer::Settings& settings, const SavedCheckpoint& saved,
                           bool is_further) {
  std::vector<std::string> unwritten{"-output", "-diagnostics"};
  std::erase_if(unwritten,
                [&](const std::string& name) { return !saved.notes.text(name).empty(); });
  std::vector<std::string> differences =
      contradictions(saved.options, settings.options, is_further, unwritten);
  if (saved.notes.text("data_checksum") != settings.notes.text("data_checksum")) {
    differences.emplace_back("-initial_file (other values)");
  }
  if (saved.notes.text("table_checksum") != settings.notes.text("table_checksum")) {
    const auto option = [](const auto& table) { return kTable.stem() + table.first; };
    differences.push_back(join(names_of(settings.tables, option), " or ") + " (other values)");
  }
  const auto reference = [](const Notes& notes) {
    return notes.text("reference").empty() ? "previous" : notes.text("reference");
  };
  if (reference(saved.notes) != reference(settings.notes)) {
    differences.push_back(concat("-study_reference (", printable(reference(saved.notes)), " then, ",
                                 reference(settings.notes), " now)"));
  }
  const bool had_rows = !saved.notes.text("-diagnostics").empty();
  if (!had_rows && !settings.notes.text("-diagnostics").empty() && saved.notes.count("step") > 0) {
    differences.emplace_back("-diagnostics (not given then)");
  }
  if (differences.empty()) return;
  refuse("these options contradict the checkpoint ", in_quotes(settings.policy.path.path), ": ",
         join(differences, ", "), "; restore them, or name another -checkpoint");
}

}  // namespace

void inherit_from_initial_file(Options& options, const Communicator& comm) {
  const auto path = options.find(kInitialFile);
  // Other data may yet win over it.
  options.stored.erase(kInitialFile.name);
  const auto text = path ? stored_options(*path, comm) : std::nullopt;
  if (!path || !text) return;
  const std::vector<GivenOption> stored = parse_stored_options(*text, *path);
  const Family* family = chosen_family(options);
  const auto model = std::ranges::find(stored, "-model", &GivenOption::name);
  const bool same_model =
      family == nullptr || (model != stored.end() && model->value == family->name);
  std::vector<std::string> equations = options.names_from("-");
  std::erase_if(equations, [](const std::string& name) {
    return option_traits(name).role != Role::equations && find_option(name) != &kTable;
  });
  const bool same_equations = same_model && !changes_any(options, stored, equations);

  std::vector<GivenOption> kept;
  std::ranges::copy_if(stored, std::back_inserter(kept), [&](const GivenOption& each) {
    const Declaration* option = find_option(each.name);
    // PETSc's integrator is part of the scheme.
    if (is_solver_option(each.name))
      return same_model && !changes_any(options, stored, {"-scheme"});
    return option != nullptr && (is_setting(option->role) || option == &kTable) &&
           (option->role != Role::bound || same_equations) &&
           (same_model || (option->section.family.empty() && each.name != "-model")) &&
           !changes_any(options, stored, option->replaced_by);
  });
  if (options.table_store.empty()) options.table_store = *path;
  options.add_defaults(kept, Standing::inherited);
}

void inherit_from_checkpoint(Options& options, const SavedCheckpoint& saved,
                             const ResultPath& path) {
  const bool states_problem =
      chosen_family(options) != nullptr || !options.members(kInitialField).empty();
  const std::vector<GivenOption> stored = parse_stored_options(saved.options, path.path);
  std::vector<GivenOption> kept;
  std::ranges::copy_if(stored, std::back_inserter(kept), [&](const GivenOption& each) {
    const OptionTraits option = option_traits(each.name);
    const bool of_file = !saved.notes.text(option.needs).empty() && !options.has(option.needs);
    // A job of an earlier version did not take its scheme from -initial_file.
    const bool is_own_scheme =
        options.has(kInitialFile.name) && (each.name == "-scheme" || each.name == "-cfl");
    return (!states_problem || of_file || is_own_scheme) &&
           !changes_any(options, stored, option.replaced_by);
  });
  options.add_defaults(std::exchange(kept, {}), Standing::inherited);
  if (!saved.notes.text("table_checksum").empty()) options.table_store = path.path;
  if (saved.notes.text("level").empty() == asks_for_study(options)) return;
  // The notes hold each result file under the name of its option.
  for (const Declaration* option : declarations()) {
    const std::string recorded = saved.notes.text(option->name);
    if (recorded.empty()) continue;
    kept.push_back({option->name, (path.target().parent_path() / recorded).lexically_normal(),
                    printable(path.path)});
  }
  options.add_defaults(kept, Standing::inherited);
}

std::vector<Derived> recall_derived(const Options& options, const SavedCheckpoint& saved,
                                    Problem& problem) {
  // The bounds of a preset are defaults too, which a later version may change.
  if (!options.has("-beta")) problem.beta.reset();
  if (const auto& bound = problem.model.speed_bound; bound && !options.has(bound->option->name))
    problem.speed_bound.reset();
  std::vector<Derived> all;
  while (auto next = Derived::read(saved.notes, derived_prefix(all.size()))) all.push_back(*next);
  if (all.empty()) take_stored_values(saved, problem);
  return all;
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
  settings.tables = request.problem.tables;
  if (!settings.tables.empty())
    settings.notes.set_text("table_checksum", to_text(checksum_of(settings.tables)));
  if (request.study) settings.notes.set_text("reference", request.study->reference_identity());
  for (std::size_t n = 0; n < plan.size(); ++n)
    plan[n].front().derived.write(settings.notes, derived_prefix(n));
  // A study would have to go on from the state of every level.
  const bool is_further = saved && !request.study && goes_further(request.problem, *saved);
  settings.knows_files =
      saved && !(is_further && plan.front().front().clock().first == saved->notes.count("step"));
  for (const ResultPath& file : request.result_paths()) {
    settings.notes.set_text(file.option, relative_name(policy.path, file));
    settings.knows_files = settings.knows_files && is_recorded(*saved, policy.path, file);
  }
  if (saved) refuse_contradictions(settings, *saved, is_further);
  settings.saved = std::move(saved);
  return settings;
}

}  // namespace aprelax
