#include "run/run_output.hpp"

#include <algorithm>
#include <cmath>

#include "problem/field_functions.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Equal but for rounding, as 3 x 0.1 and 0.3 are.
bool same_time(double a, double b) { return std::abs(a - b) <= 1e-15 * std::abs(b); }

Snapshot locate(const Clock& clock, double time) {
  const double steps = (time - clock.start) / clock.dt();
  const Index nearest = std::llround(steps);
  if (same_time(time, clock.time(nearest))) return {time, nearest, 0};
  const Index before = clock.time(nearest) < time ? nearest : nearest - 1;
  return {time, before, time - clock.time(before)};
}

/// The fields, then the equilibria of the relaxed ones, and then the derived quantities.
FieldReader with_derived(const FieldReader& read, const Setup& setup, double time) {
  const auto derived =
      std::make_shared<FieldFunctions>(setup.problem.derived, setup.model->fields, setup.eps());
  return [read, derived, &setup, time](Range cells, Rows out) {
    const Model& model = *setup.model;
    read(cells, out);
    model.equilibrium(out, out.from_row(model.field_count()), cells.size());
    if (setup.problem.derived.empty()) return;
    std::vector<double> x(cells.size());
    for (Index c = 0; c < cells.size(); ++c) x[c] = setup.grid().centre(cells.begin + c);
    (*derived)(out, x.data(), time, out.from_row(model.field_count() + model.relaxed_count()),
               cells.size());
  };
}

bool has_layout(const ResultPath& path, const OutputLayout& layout, const Communicator& comm) {
  try {
    read_earlier_output(path, layout, comm);
    return true;
  } catch (const Error&) {
    return false;
  }
}

OutputLayout output_layout(const Setup& setup, const std::string& options, Index snapshots) {
  const Model& model = *setup.model;
  OutputLayout layout{.grid = setup.grid(),
                      .fields = model.fields,
                      .snapshots = snapshots,
                      .attributes = {{"version", APRELAX_VERSION},
                                     {"model", model.name},
                                     {"fields", join(model.fields, ",")},
                                     {"scheme", std::string(setup.problem.scheme.name)},
                                     {"eps", setup.eps()},
                                     {"beta", setup.beta},
                                     {"dt", setup.clock.dt()},
                                     {"steps", setup.last_step()},
                                     {"options", options}}};
  if (setup.bound() != nullptr)
    layout.attributes.push_back({setup.bound()->symbol, setup.speed_bound});
  for (const int field : model.relaxed)
    layout.fields.push_back("equilibrium/" + model.fields[field]);
  for (const FormulaText& name : setup.problem.derived)
    layout.fields.push_back("derived/" + name.text);
  return layout;
}

}  // namespace

std::vector<Snapshot> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted) {
  const Clock& clock = setup.clock;
  const double end = clock.time(setup.last_step());
  const double skipped = wanted.interval ? std::floor(clock.start / *wanted.interval) : 0;
  const double multiples = wanted.interval ? std::floor(end / *wanted.interval) - skipped : 0;
  if (const double count = multiples + static_cast<double>(wanted.times.size());
      !(count <= kMostSnapshots)) {
    refuse("-output_interval and -output_times ask for ", count, " snapshots; the limit is ",
           kMostSnapshots);
  }

  std::vector<double> times = wanted.times;
  for (const double time : times) {
    if (time < clock.start || (time > clock.end && !same_time(time, clock.end))) {
      refuse("-output_times: ", time, " is outside the run, which goes from ", clock.start, " to ",
             clock.end, "; see -ts_max_time");
    }
  }
  std::sort(times.begin(), times.end());
  const auto listed = std::ssize(times);
  for (Index k = 1; k <= static_cast<Index>(multiples); ++k) {
    // A listed time wins over a multiple that rounds differently.
    const double time = (skipped + static_cast<double>(k)) * wanted.interval.value_or(0);
    const auto near = std::lower_bound(times.begin(), times.begin() + listed, time * (1 - 1e-15));
    if (near == times.begin() + listed || !same_time(*near, time)) times.push_back(time);
  }
  std::sort(times.begin(), times.end());

  std::vector<Snapshot> plan{{clock.start, 0, 0}};
  for (const double time : times) {
    if (time > clock.start && time < end && !same_time(time, end) &&
        !same_time(time, plan.back().time)) {
      plan.push_back(locate(clock, time));
    }
  }
  if (setup.last_step() > 0) plan.push_back({end, setup.last_step(), 0});
  return plan;
}

RunOutput::RunOutput(Simulation& simulation, const RunFiles& files, bool resumed)
    : simulation_(simulation),
      files_(files),
      plan_(plan_snapshots(simulation.setup(), files.snapshots)) {
  if (!files.output) {
    while (next_ < count() && plan_[next_].step < simulation.step()) ++next_;
    return;
  }
  const std::string options = text_for_output(resolved_options(simulation.setup()));
  const OutputLayout layout = output_layout(simulation.setup(), options, count());
  if (resumed) {
    resume(*files.output, layout, options, files.overwrite);
  } else {
    file_ = std::make_unique<OutputFile>(simulation.partition(), *files.output, layout);
  }
}

void RunOutput::resume(const ResultPath& path, const OutputLayout& layout,
                       const std::string& options, bool overwrite) {
  const Communicator& comm = simulation_.partition().comm();
  std::error_code error;
  bool exists = std::filesystem::exists(path.path, error);
  comm.broadcast(exists);
  // Older files lack the equilibrium, so it is worked out again.
  const ModelPtr& model = simulation_.setup().model;
  const OutputLayout fields_only{layout.grid, model->fields, layout.snapshots, {}};
  EarlierOutput earlier;
  try {
    if (exists) earlier = read_earlier_output(path, fields_only, comm);
    if (exists && !contradictions(earlier.options, options).empty()) {
      refuse(path.option, ": ", in_quotes(path.path),
             " is the output of another run; choose another name or add -overwrite");
    }
  } catch (const Error&) {
    if (!overwrite) throw;
    earlier = {};
  }

  std::vector<SnapshotData> past;
  for (; next_ < count() && plan_[next_].step < simulation_.step(); ++next_) {
    const double time = plan_[next_].time;
    const bool kept = next_ < std::ssize(earlier.times) && earlier.times[next_] == time;
    if (!kept && next_ > 0) {
      refuse(path.option, ": ", in_quotes(path.path), " lacks the snapshot at t = ", time,
             ", which is before the checkpoint; restore the file, or start again");
    }
    past.push_back({time, with_derived(kept ? earlier.reader(next_) : reader_for(plan_[0]),
                                       simulation_.setup(), time)});
  }
  // An older file, or one with the snapshots of another -ts_max_steps, is written anew.
  const bool fits = earlier.options == options &&
                    (next_ == 0 || earlier.times[0] == plan_[0].time) &&
                    has_layout(path, layout, comm);
  if (!fits) {
    file_ = std::make_unique<OutputFile>(simulation_.partition(), path, layout, past);
    return;
  }
  past.clear();  // HDF5 cannot write a file that it has open for reading
  earlier = {};
  file_ = std::make_unique<OutputFile>(simulation_.partition(), path, layout.fields);
}

FieldReader RunOutput::reader_for(const Snapshot& snapshot) const {
  const Setup& setup = simulation_.setup();
  FieldReader read = [this](Range cells, Rows out) { simulation_.read(cells, out); };
  if (snapshot.ahead > 0) {
    read = simulation_.reader_ahead(snapshot.ahead);
  } else if (snapshot.step == 0) {
    // The data as given, not rounded on the way to characteristic variables and back.
    read = [&setup](Range cells, Rows out) {
      setup.initial->cell_averages(setup.grid(), cells, out);
    };
  }
  return read;
}

void RunOutput::write_due() {
  for (; next_ < count() && plan_[next_].step == simulation_.step(); ++next_) {
    const double time = plan_[next_].time;
    const FieldReader read = reader_for(plan_[next_]);
    if (file_) file_->write_snapshot(next_, time, with_derived(read, simulation_.setup(), time));
    if (files_.on_snapshot) files_.on_snapshot(simulation_, time, read);
  }
}

Index RunOutput::next_step() const {
  return next_ < count() ? plan_[next_].step : simulation_.setup().last_step();
}

}  // namespace aprelax
