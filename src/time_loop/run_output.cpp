#include "time_loop/run_output.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "io/cell_source.hpp"
#include "problem/field_functions.hpp"
#include "simulation/wall_loads.hpp"
#include "support/error.hpp"
#include "time_loop/diagnostics.hpp"

namespace aprelax {
namespace {

/// Times that differ by this share are equal but for rounding, as 3 x 0.1 and 0.3 are.
constexpr double kTimeRounding = 1e-15;

bool same_time(double a, double b) { return std::abs(a - b) <= kTimeRounding * std::abs(b); }

bool has_layout(const ResultPath& path, const OutputLayout& layout, const Communicator& comm) {
  try {
    return !read_earlier_output(path, layout, comm).lacks_datasets;
  } catch (const Error&) {
    return false;
  }
}

/// A run that goes on from the file finds there what its fixed ends must hold.
void add_held_state(const Model& model, int end, const std::vector<double>& held,
                    OutputLayout& layout) {
  if (held.empty()) return;
  for (int k = 0; k < model.field_count(); ++k) {
    const std::vector<double>& weights = model.variables.to_fields[k];
    layout.constants[held_dataset(end, model.fields[k])] = {
        std::inner_product(weights.begin(), weights.end(), held.begin(), 0.0)};
  }
  for (auto next = held.begin(); const std::string& name : layout.distributions) {
    layout.constants[held_dataset(end, name)] = {next, next + std::ssize(layout.velocities)};
    next += std::ssize(layout.velocities);
  }
}

OutputLayout output_layout(const Simulation& simulation, Index snapshots, bool has_distribution) {
  const Setup& setup = simulation.setup();
  const Model& model = *setup.model;
  OutputLayout layout{.grid = setup.grid(),
                      .fields = model.fields,
                      .snapshots = snapshots,
                      .attributes = {{"version", APRELAX_VERSION},
                                     {"model", model.name},
                                     {"fields", join(model.fields, ",")},
                                     {"scheme", std::string(setup.problem.scheme.name)},
                                     {"eps", setup.eps()},
                                     {"beta", setup.beta()},
                                     {"dt", setup.clock().dt()},
                                     {"steps", setup.expected_steps()},
                                     {"options", text_for_output(resolved_options(setup))},
                                     {"setup", setup.derived.text()}}};
  if (setup.bound() != nullptr)
    layout.attributes.push_back({setup.bound()->symbol, setup.derived.speed_bound.value});
  if (!model.outputs.derived.empty())
    layout.attributes.push_back({"derived", join(model.outputs.derived, ",")});
  for (const int field : model.relaxation->relaxed)
    layout.fields.push_back("equilibrium/" + model.fields[field]);
  for (const std::string& name : model.outputs.derived) layout.fields.push_back("derived/" + name);
  for (const FormulaText& name : setup.problem.definitions)
    layout.fields.push_back("derived/" + name.text);
  layout.tables = setup.problem.tables;
  if (!layout.tables.empty())
    layout.attributes.push_back({"table_checksum", to_text(checksum_of(layout.tables))});
  if (has_distribution) {
    layout.distributions = model.outputs.distributions;
    layout.velocities = model.outputs.velocities;
    layout.constants["v_weights"] = model.outputs.velocity_weights;
  }
  for (const std::string& name : wall_load_names(setup)) layout.series.push_back("walls/" + name);
  if (const std::optional<DomainEnds>& ends = simulation.domain_ends()) {
    add_held_state(model, 0, ends->left.held_state, layout);
    add_held_state(model, 1, ends->right.held_state, layout);
  }
  return layout;
}

}  // namespace

Snapshot locate(const Clock& clock, double time) {
  if (time > clock.end && !same_time(time, clock.end)) return {time, clock.steps + 1, 0};
  if (time <= clock.start) return {time, clock.first, 0};
  const double steps = (time - clock.start) / clock.dt();
  const Index nearest = clock.first + std::llround(steps);
  if (same_time(time, clock.time(nearest))) return {time, nearest, 0};
  const Index before = clock.time(nearest) < time ? nearest : nearest - 1;
  return {time, before, time - clock.time(before)};
}

std::vector<double> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted) {
  const Clock& clock = setup.clock();
  const double end = setup.follows_solution() ? clock.end : clock.time(setup.last_step());
  const double start = setup.problem.start_time;
  const double skipped = wanted.interval ? std::floor(start / *wanted.interval) : 0;
  const double multiples = wanted.interval ? std::floor(end / *wanted.interval) - skipped : 0;
  if (const double count = multiples + static_cast<double>(wanted.times.size());
      !(count <= kMostSnapshots)) {
    refuse("-output_interval and -output_times ask for ", count, " snapshots; the limit is ",
           kMostSnapshots);
  }

  std::vector<double> times = wanted.times;
  for (const double time : times) {
    if (time < start || (time > clock.end && !same_time(time, clock.end))) {
      refuse("-output_times: ", time, " is outside the run, which goes from ", start, " to ",
             clock.end, "; see -ts_max_time");
    }
  }
  std::ranges::copy(setup.derived.kept_times, std::back_inserter(times));
  std::sort(times.begin(), times.end());
  const auto listed = std::ssize(times);
  for (Index k = 1; k <= static_cast<Index>(multiples); ++k) {
    // A listed time wins over a multiple that rounds differently.
    const double time = (skipped + static_cast<double>(k)) * wanted.interval.value_or(0);
    const auto near =
        std::lower_bound(times.begin(), times.begin() + listed, time * (1 - kTimeRounding));
    if (near == times.begin() + listed || !same_time(*near, time)) times.push_back(time);
  }
  std::sort(times.begin(), times.end());

  std::vector<double> plan{start};
  for (const double time : times) {
    if (time > start && time < end && !same_time(time, end) && !same_time(time, plan.back())) {
      plan.push_back(time);
    }
  }
  if (end > start) plan.push_back(end);
  return plan;
}

RunOutput::RunOutput(Simulation& simulation, const RunFiles& files)
    : simulation_(simulation), files_(files) {
  if (files.output || files.on_snapshot)
    plan_ = plan_snapshots(simulation.setup(), files.snapshots);
}

void RunOutput::save(Notes& notes) const {
  notes.set_count("diagnostics_bytes", rows_before_.bytes);
  notes.set_count("diagnostics_checksum", static_cast<Index>(rows_before_.checksum.sum));
}

void RunOutput::resume(const Notes& notes) {
  const double now = simulation_.time();
  while (next_ < count() && plan_[next_] < now && !same_time(plan_[next_], now)) ++next_;
  end_plan_here();
  if (files_.output) resume_snapshots(*files_.output);
  rows_before_ = {notes.count("diagnostics_bytes"),
                  {static_cast<std::uint64_t>(notes.count("diagnostics_checksum"))}};
  if (files_.diagnostics && rows_before_.bytes > 0)
    diagnostics_.emplace(simulation_.partition().comm(), *files_.diagnostics, rows_before_);
}

void RunOutput::resume_snapshots(const ResultPath& path) {
  const std::string options = text_for_output(resolved_options(simulation_.setup()));
  const OutputLayout layout = output_layout(simulation_, count(), files_.has_distribution);
  const Communicator& comm = simulation_.partition().comm();
  std::error_code error;
  bool exists = std::filesystem::exists(path.path, error);
  comm.broadcast(exists);
  // Older files lack the equilibrium, so all that follows from the fields is worked out again.
  const ModelPtr& model = simulation_.setup().model;
  const bool copies_all = !model->outputs.derived.empty();
  const OutputLayout copied =
      copies_all ? layout : OutputLayout{layout.grid, model->fields, layout.snapshots, {}};
  EarlierOutput earlier;
  try {
    if (exists) earlier = read_earlier_output(path, copied, comm);
    if (exists &&
        !contradictions(earlier.options, options, simulation_.setup().is_extended()).empty()) {
      refuse(path.option, ": ", in_quotes(path.path),
             " is the output of another run; choose another name or add -overwrite");
    }
  } catch (const Error&) {
    if (!files_.overwrite) throw;
    earlier = {};
  }

  std::vector<SnapshotData> past;
  for (Index n = 0; n < next_; ++n) {
    const double time = plan_[n];
    const bool kept = n < std::ssize(earlier.times) && earlier.times[n] == time;
    if (!kept && n > 0) {
      refuse(path.option, ": ", in_quotes(path.path), " lacks the snapshot at t = ", time,
             ", which is before the checkpoint; restore the file, or start again");
    }
    const VariableSource start = variables_at({plan_[0]});
    const FieldReader read = kept ? earlier.reader(n) : fields_at({plan_[0]}, start);
    past.push_back({time, kept && copies_all ? read : rows_at(read, start, time),
                    kept ? earlier.series[n] : std::vector<double>{}});
  }
  // An older file, or one with the snapshots of another -ts_max_steps, is written anew.
  const bool fits = earlier.options == options && std::ssize(earlier.times) == count() &&
                    (next_ == 0 || earlier.times[0] == plan_[0]) && has_layout(path, layout, comm);
  if (!fits) {
    file_.emplace(simulation_.partition(), path, layout, past);
    return;
  }
  // HDF5 cannot write a file that it has open for reading.
  past.clear();
  earlier = {};
  file_.emplace(simulation_.partition(), path, layout);
}

VariableSource RunOutput::variables_at(const Snapshot& snapshot) const {
  if (snapshot.ahead > 0) return simulation_.variables_ahead(snapshot.ahead);
  return snapshot.step == simulation_.step() ? simulation_.variables()
                                             : simulation_.variables_at_start();
}

FieldReader RunOutput::fields_at(const Snapshot& snapshot, const VariableSource& source) const {
  const Setup& setup = simulation_.setup();
  if (snapshot.ahead > 0 || snapshot.step > 0 || setup.distribution)
    return simulation_.fields_of(source);
  // These are the data as given, not rounded on the way to the variables and back.
  return
      [&setup](Range cells, Rows out) { setup.initial->cell_averages(setup.grid(), cells, out); };
}

FieldReader RunOutput::rows_at(const FieldReader& fields, const VariableSource& source,
                               double time) const {
  const Setup& setup = simulation_.setup();
  const auto defined = std::make_shared<FieldProgram>(
      defined_quantities(setup.problem.definitions, *setup.model, setup.eps()));
  return [=, &setup, &simulation = simulation_, has_distribution = files_.has_distribution](
             Range cells, Rows out) {
    const Model& model = *setup.model;
    const Rows of_model = out.from_row(model.field_count() + model.relaxed_count());
    const Rows of_user = of_model.from_row(std::ssize(model.outputs.derived));
    const Rows f = of_user.from_row(std::ssize(setup.problem.definitions));
    if (model.outputs.derive) {
      source(cells, [&](Range batch, States variables) {
        const Index first = batch.begin - cells.begin;
        multiply_rows(model.variables.to_fields, variables.rows, out.from_cell(first),
                      batch.size());
        model.outputs.derive(variables, of_model.from_cell(first));
        if (has_distribution)
          copy_rows(variables.rows, f.from_cell(first), model.variable_count(), batch.size());
      });
    } else {
      fields(cells, out);
    }
    const Centres centres(setup.grid(), cells, model.uses_x || !setup.problem.definitions.empty());
    setup.equilibrium(centres.of(out), out.from_row(model.field_count()));
    (*defined)(centres.of(out), of_user, time, simulation.coefficients(cells));
  };
}

bool RunOutput::end_plan_here() {
  if (next_ == count() || !simulation_.is_finished() || plan_.back() == simulation_.time())
    return false;
  const Index planned = count();
  plan_.resize(next_);
  plan_.push_back(simulation_.time());
  return count() != planned;
}

Snapshot RunOutput::next_snapshot() const {
  return next_ < count() ? locate(simulation_.clock(), plan_[next_]) : Snapshot{.step = kMostSteps};
}

void RunOutput::write_due() {
  if (diagnostics_ && is_row_due())
    diagnostics_->add_row(diagnostics_row(simulation_, diagnostics_->earlier_header()));
  if (end_plan_here() && file_) {
    file_->close();
    resume_snapshots(files_.output.value());
  }
  const auto is_due = [&] { return next_snapshot().step == simulation_.step(); };
  for (; is_due(); ++next_) {
    if (next_snapshot().ahead > 0) simulation_.settle_next_step();
    if (!is_due()) return;
    const Snapshot snapshot = next_snapshot();
    const VariableSource source = variables_at(snapshot);
    const FieldReader read = fields_at(snapshot, source);
    if (file_) {
      file_->write_snapshot(next_, {snapshot.time, rows_at(read, source, snapshot.time),
                                    simulation_.wall_loads(snapshot.time)});
    }
    if (files_.on_snapshot) files_.on_snapshot(simulation_, snapshot.time, read);
  }
}

bool RunOutput::is_row_due() const {
  const Index step = simulation_.step();
  return step == simulation_.setup().clock().first || simulation_.is_finished() ||
         row_after(step - 1) == step;
}

Index RunOutput::row_after(Index after) const {
  constexpr Index kRowsPerDoubling = 16;
  if (files_.diagnostics_interval || !simulation_.setup().problem.steady_tolerance)
    return timed_row_after(after);
  const auto spacing = static_cast<Index>(
      std::bit_floor<std::uint64_t>(std::max<Index>(after / kRowsPerDoubling, 1)));
  return std::min(timed_row_after(after), round_up(after + 1, spacing));
}

Index RunOutput::timed_row_after(Index after) const {
  constexpr double kDefaultRows = 200;
  // A time that misses a multiple by this share of the interval has reached it.
  constexpr double kRowRounding = 1e-9;
  const Setup& setup = simulation_.setup();
  const Clock& clock = simulation_.clock();
  const std::optional<double>& given = files_.diagnostics_interval;
  if (setup.follows_solution() || setup.is_extended()) {
    const double interval = given.value_or(setup.problem.duration() / kDefaultRows);
    const double start = setup.problem.start_time;
    const double time = after < clock.first ? clock.start - clock.earlier[0] : clock.time(after);
    const double next =
        start +
        (std::floor((time - start) / interval + kRowRounding) + 1 - kRowRounding) * interval;
    const double steps = std::clamp(std::ceil((next - clock.start) / clock.dt()), 0.0,
                                    static_cast<double>(kMostSteps));
    return std::max(after + 1, clock.first + static_cast<Index>(steps));
  }
  const double spacing =
      given ? *given / clock.dt() : static_cast<double>(clock.steps) / kDefaultRows;
  if (spacing <= 1) return after + 1;
  const double multiple = std::ceil((static_cast<double>(after) + 0.5) / spacing);
  const double step = std::min(multiple * spacing + 0.5, static_cast<double>(setup.last_step()));
  return std::max(after + 1, static_cast<Index>(step));
}

double RunOutput::march_to_end(StabilityWatch& watch, const std::function<void()>& on_pause) {
  const Setup& setup = simulation_.setup();
  const Partition& partition = simulation_.partition();
  if (files_.output && !file_) {
    file_.emplace(partition, *files_.output,
                  output_layout(simulation_, count(), files_.has_distribution),
                  std::vector<SnapshotData>{});
  }
  if (files_.diagnostics && !diagnostics_)
    diagnostics_.emplace(partition.comm(), *files_.diagnostics, diagnostics_header(setup));

  double seconds = 0;
  for (write_due(); !simulation_.is_finished(); write_due()) {
    if (diagnostics_) rows_before_ = diagnostics_->mark();
    // A row that the last step has made due ends the march too, though the clock may have changed.
    const Index from = simulation_.step();
    const auto target = [&] {
      const Index row =
          diagnostics_ ? row_after(std::max(from, simulation_.step() - 1)) : kMostSteps;
      return std::min(next_snapshot().step, row);
    };
    seconds += march(simulation_, target, watch, on_pause);
  }
  return seconds;
}

void RunOutput::sync() {
  if (file_) file_->sync();
  if (diagnostics_) diagnostics_->sync();
}

void RunOutput::close() {
  if (!file_) return;
  const Setup& setup = simulation_.setup();
  if (setup.follows_solution() || setup.is_extended() || simulation_.is_steady())
    file_->amend({{"dt", simulation_.mean_dt()}, {"steps", simulation_.step()}});
  file_->close();
}

}  // namespace aprelax
