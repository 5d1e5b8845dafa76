#include "run/run_output.hpp"

#include <algorithm>

#include "support/error.hpp"

namespace aprelax {
namespace {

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
  if (setup.a) layout.attributes.push_back({"a", *setup.a});
  for (int k = model.conserved_count(); k < model.field_count(); ++k) {
    if (setup.problem.model.is_users_own) layout.fields.push_back("equilibrium/" + model.fields[k]);
  }
  return layout;
}

/// Where a run stops, and where its data lie, may change from job to job.
std::vector<std::string> lasting_lines(const std::string& options) {
  std::vector<std::string> lines = split(options, '\n');
  std::erase_if(lines, [](const std::string& line) {
    return line.starts_with("-ts_max_steps ") || line.starts_with("-initial_file ");
  });
  return lines;
}

}  // namespace

std::string snapshot_options(const SnapshotTimes& wanted) {
  return concat(
      wanted.times.empty() ? "" : concat("-output_times ", exact_text(wanted.times), "\n"),
      wanted.interval ? concat("-output_interval ", exact_text(*wanted.interval), "\n") : "");
}

RunOutput::RunOutput(Simulation& simulation, const ResultPath& path, const SnapshotTimes& wanted,
                     bool resumed, bool overwrite)
    : simulation_(simulation), plan_(plan_snapshots(simulation.setup(), wanted)) {
  const std::string options = options_text(simulation.setup()) + snapshot_options(wanted);
  const OutputLayout layout = output_layout(simulation.setup(), options, count());
  if (resumed) {
    resume(path, layout, options, overwrite);
  } else {
    file_ = std::make_unique<OutputFile>(simulation.partition(), path, layout);
  }
}

void RunOutput::resume(const ResultPath& path, const OutputLayout& layout,
                       const std::string& options, bool overwrite) {
  const Communicator& comm = simulation_.partition().comm();
  std::error_code error;
  bool exists = std::filesystem::exists(path.path, error);
  comm.broadcast(exists);
  EarlierOutput earlier;
  try {
    if (exists) earlier = read_earlier_output(path, layout, comm);
    if (exists && lasting_lines(earlier.options) != lasting_lines(options)) {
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
    past.push_back({time, kept ? earlier.reader(next_) : reader_for(plan_[0])});
  }
  // A file from a job with another -ts_max_steps has other snapshots, and is written anew.
  const bool fits = earlier.options == options && (next_ == 0 || earlier.times[0] == plan_[0].time);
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
  if (!setup.problem.model.is_users_own) return read;
  return [&setup, read](Range cells, Rows out) {
    read(cells, out);
    setup.model->equilibrium(out, out.from_row(setup.model->field_count()), cells.size());
  };
}

void RunOutput::write_due() {
  for (; next_ < count() && plan_[next_].step == simulation_.step(); ++next_) {
    file_->write_snapshot(next_, plan_[next_].time, reader_for(plan_[next_]));
  }
}

Index RunOutput::next_step() const {
  return next_ < count() ? plan_[next_].step : simulation_.setup().last_step();
}

}  // namespace aprelax
