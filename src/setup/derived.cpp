#include "setup/derived.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace aprelax {
namespace {

constexpr std::array kOriginNames{"given", "default", "data", "pilot"};

// These are the lists of what is stored. `each` gets a name, and the members that it stands for.

template <class Each>
void for_each_value(Derived& derived, Each each) {
  each("speed_bound", derived.speed_bound.value);
  each("beta", derived.beta.value);
  each("cfl", derived.cfl.value);
  each("source_rate", derived.source_rate);
  each("implicit", derived.relaxes_implicitly, derived.solves_source);
  each("lacks_equilibria", derived.lacks_equilibria);
  each("mean_speed", derived.mean_speed);
  each("time", derived.clock.start, derived.clock.end);
  each("steps", derived.clock.steps, derived.clock.first);
  each("kept_times", derived.kept_times);
  each("inherits_held_states", derived.inherits_held_states);
  each("family_values", derived.family_values);
  each("copies_edge", derived.copies_edge[0], derived.copies_edge[1]);
  each("range_conserved", derived.ranges.conserved);
  each("range_variables", derived.ranges.variables);
  each("range_equilibria", derived.ranges.relaxed_variables);
  each("range_ratios", derived.ranges.ratios);
  each("caution", derived.inflections.caution, derived.inflections.widths);
  each("inflections", derived.inflections.range, derived.inflections.places);
  auto& layer = derived.layer;
  each("layer", layer.size, layer.budget, layer.slowest_rate, layer.fastest_rate, layer.time_scale);
  each("layer_path", layer.path, layer.ends_in_equilibrium, layer.care, layer.oscillation);
}

template <class Each>
void for_each_remark(Derived& derived, Each each) {
  each("speed_bound_origin", derived.speed_bound.origin);
  each("beta_origin", derived.beta.origin);
  each("cfl_origin", derived.cfl.origin);
  each("findings", derived.findings);
  each("warnings", derived.warnings);
  each("warned_of_speed", derived.warned_of_speed);
}

/// Calls visit on each number in a part. A list is first made as long as `has_more` says.
template <class Part, class Visit, class HasMore>
void for_each_number(Part& part, Visit& visit, HasMore has_more) {
  if constexpr (requires { part.size(); }) {
    for (std::size_t n = 0; n < part.size() || has_more(); ++n)
      for_each_number(n < part.size() ? part[n] : part.emplace_back(), visit, has_more);
  } else if constexpr (std::is_same_v<Part, Extrema>) {
    visit(part.min);
    visit(part.max);
  } else if constexpr (std::is_same_v<Part, Inflection>) {
    for_each_number(part.place, visit, has_more);
    visit(part.speed);
  } else {
    visit(part);
  }
}

struct Writer {
  Notes& notes;
  const std::string& prefix;

  void operator()(const std::string& name, Origin& origin) const {
    notes.set_text(prefix + name, kOriginNames.at(static_cast<int>(origin)));
  }
  void operator()(const std::string& name, std::vector<std::string>& lines) const {
    for (std::size_t n = 0; n < lines.size(); ++n)
      notes.set_text(concat(prefix, name, ".", n), lines[n]);
  }
  void operator()(const std::string& name, auto&... parts) const {
    std::vector<double> numbers;
    const auto add = [&](auto number) { numbers.push_back(static_cast<double>(number)); };
    (for_each_number(parts, add, [] { return false; }), ...);
    if (!numbers.empty()) notes.set_numbers(prefix + name, numbers);
  }
};

struct Reader {
  const Notes& notes;
  const std::string& prefix;

  void operator()(const std::string& name, Origin& origin) const {
    const auto* found = std::ranges::find(kOriginNames, notes.text(prefix + name));
    if (found != kOriginNames.end()) origin = Origin(found - kOriginNames.begin());
  }
  void operator()(const std::string& name, std::vector<std::string>& lines) const {
    for (std::string line; !(line = notes.text(concat(prefix, name, ".", lines.size()))).empty();)
      lines.push_back(line);
  }
  void operator()(const std::string& name, auto&... parts) const {
    const std::vector<double> numbers = notes.numbers(prefix + name);
    std::size_t next = 0;
    const auto has_more = [&] { return next < numbers.size(); };
    const auto take = [&]<class Number>(Number& number) {
      if (has_more()) number = static_cast<Number>(numbers[next++]);
    };
    (for_each_number(parts, take, has_more), ...);
  }
};

}  // namespace

void Derived::write(Notes& notes, const std::string& prefix) const {
  Derived copy = *this;
  for_each_value(copy, Writer{notes, prefix});
  for_each_remark(copy, Writer{notes, prefix});
}

std::optional<Derived> Derived::read(const Notes& notes, const std::string& prefix) {
  if (notes.text(prefix + "steps").empty()) return {};
  Derived derived;
  for_each_value(derived, Reader{notes, prefix});
  for_each_remark(derived, Reader{notes, prefix});
  return derived;
}

std::string Derived::text() const {
  Notes notes;
  Derived copy = *this;
  for_each_value(copy, Writer{notes, ""});
  return notes.lines();
}

}  // namespace aprelax
