#include "job/inherit.hpp"

#include <algorithm>
#include <map>

#include "io/cell_source.hpp"

namespace aprelax {

void inherit_from_initial_file(Options& options, const Communicator& comm) {
  const auto path = options.text("-initial_file");
  const auto text = path ? stored_options(*path, comm) : std::nullopt;
  if (!path || !text) return;
  const std::vector<GivenOption> stored = parse_stored_options(*text, *path);
  const auto stored_value = [&](const std::string& name) {
    const auto found = std::ranges::find(stored, name, &GivenOption::name);
    return found != stored.end() ? found->value.value_or("") : "";
  };
  const auto changes = [&](const std::string& name) {
    return options.has(name) && stored_value(name) != options.text(name);
  };
  const auto preset = options.text("-problem");
  const bool same_model =
      !changes("-model") &&
      (!preset || lower_case(*preset).starts_with(stored_value("-model") + "_"));
  const bool same_equilibrium =
      same_model && !changes("-jinxin_source") && !changes("-jinxin_equilibrium");
  const bool same_source = same_equilibrium && !changes("-jinxin_relaxation");
  const bool same_bounds =
      same_source && std::ranges::none_of(options.names_from("-constant_"), changes);
  const bool same_ends = !options.has("-bc") && !preset;

  const std::map<std::string, bool> inherited{{"-model", same_model},
                                              {"-jinxin_equilibrium", same_equilibrium},
                                              {"-jinxin_source", same_source},
                                              {"-jinxin_relaxation", same_source},
                                              {"-jinxin_a", same_bounds},
                                              {"-beta", same_bounds},
                                              {"-bc", same_ends},
                                              {"-bc_left", same_ends},
                                              {"-bc_right", same_ends},
                                              {"-eps", true},
                                              {"-domain", true}};
  for (const GivenOption& option : stored) {
    const auto rule = inherited.find(option.name);
    const bool kept =
        rule != inherited.end() ? rule->second : option.name.starts_with("-constant_");
    if (kept && !options.has(option.name)) options.add(option);
  }
}

}  // namespace aprelax
