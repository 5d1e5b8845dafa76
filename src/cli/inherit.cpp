#include "cli/inherit.hpp"

#include <algorithm>

#include "io/cell_source.hpp"

namespace aprelax {

void inherit_from_initial_file(Options& options, const Communicator& comm) {
  const auto path = options.text("-initial_file");
  const auto text = path ? stored_options(*path, comm) : std::nullopt;
  if (!path || !text) return;
  const std::vector<GivenOption> stored = parse_stored_options(*text, *path);
  const auto changes = [&](const std::string& name) {
    const auto own = std::ranges::find(stored, name, &GivenOption::name);
    return options.has(name) && (own == stored.end() || own->value != options.text(name));
  };
  const bool same_source = !changes("-model") && !changes("-jinxin_source") &&
                           !changes("-jinxin_equilibrium") && !changes("-jinxin_relaxation");
  const bool has_ends = options.has("-bc") || options.has("-problem");
  for (const GivenOption& option : stored) {
    const std::string& name = option.name;
    const bool of_source = name == "-model" || name == "-beta" || name.starts_with("-jinxin_");
    const bool kept = of_source ? same_source || name == "-model"
                      : name.starts_with("-bc")
                          ? !has_ends
                          : name == "-eps" || name == "-domain" || name.starts_with("-constant_");
    if (kept && !options.has(name)) options.add(option);
  }
}

}  // namespace aprelax
