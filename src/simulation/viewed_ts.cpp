#include <algorithm>

#include "options/option_reader.hpp"
#include "simulation/ts_stepper.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Opens and closes the option's viewer, so that a bad one is found before the run and not after
/// it.
void try_viewer(TS ts, const char* option) {
  MPI_Comm comm = PetscObjectComm(reinterpret_cast<PetscObject>(ts));
  PetscViewer viewer = nullptr;
  PetscViewerFormat format = PETSC_VIEWER_DEFAULT;
  PetscBool given = PETSC_FALSE;
#if PETSC_VERSION_GE(3, 22, 0)
  check_petsc(PetscOptionsCreateViewer(comm, nullptr, nullptr, option, &viewer, &format, &given));
#else
  check_petsc(PetscOptionsGetViewer(comm, nullptr, nullptr, option, &viewer, &format, &given));
#endif
#if PETSC_VERSION_GE(3, 21, 0) && PETSC_VERSION_LT(3, 22, 0)
  check_petsc(PetscOptionsRestoreViewer(&viewer));
#else
  check_petsc(PetscViewerDestroy(&viewer));
#endif
}

/// Lets a TS that takes no steps report those of another stepper.
class MonitoredStepper final : public Stepper {
 public:
  MonitoredStepper(std::unique_ptr<Stepper> stepper, const Surroundings& around, bool with_solution)
      : stepper_(std::move(stepper)),
        setup_(around.setup),
        clock_(around.clock),
        partition_(around.partition),
        with_solution_(with_solution) {
    partition_.comm().agree([&] {
      if (partition_.is_active())
        viewed_ = std::make_unique<ViewedTs>(setup_, partition_, setup_.problem.ts_options,
                                             with_solution);
    });
    on_active_ranks([&] {
      const std::string type(setup_.problem.scheme.name);
      check_petsc(TSRegister(type.c_str(), [](TS) { return PetscErrorCode{}; }));
      check_petsc(TSSetType(viewed_->ts.get(), type.c_str()));
      check_petsc(TSSetMaxTime(viewed_->ts.get(), setup_.clock().end));
      check_petsc(TSSetMaxSteps(viewed_->ts.get(), static_cast<PetscInt>(std::min<Index>(
                                                       setup_.last_step(), PETSC_MAX_INT))));
      viewed_->set_from_options();
    });
  }

  void begin(Rows state) override { stepper_->begin(state); }
  [[nodiscard]] double fastest() const override { return stepper_->fastest(); }
  void start_history(Index step) override { stepper_->start_history(step); }

  /// Unless a monitor looks at the solution, the steps are taken in blocks and reported afterwards.
  std::optional<Breakdown> advance(Rows state, Range steps) override {
    if (reported_ < 0) report(state, {steps.begin, steps.begin + 1});
    const bool is_new = steps.end > reported_;
    const bool singly =
        with_solution_ && std::ranges::any_of(setup_.problem.ts_options, [](const auto& option) {
          return option.first.starts_with("-ts_monitor_");
        });
    for (Index step = steps.begin; step < steps.end;) {
      const Index end = singly ? step + 1 : steps.end;
      const std::optional<Breakdown> found = stepper_->advance(state, {step, end});
      const Index first_bad = partition_.comm().reduced(found ? found->step : end + 1, MPI_MIN);
      report(state, {step + 1, first_bad});
      if (first_bad <= end) return found;
      step = end;
    }
    if (is_new &&
        (steps.end == setup_.last_step() || clock_.time(steps.end) == setup_.problem.final_time)) {
      on_active_ranks([&] {
        load(state);
        viewed_->view();
      });
    }
    return {};
  }

  Preview preview(Rows state, Index step, double dt) override {
    return stepper_->preview(state, step, dt);
  }
  std::vector<double> wall_loads(Rows state, Index step, double time) override {
    return stepper_->wall_loads(state, step, time);
  }

 private:
  void on_active_ranks(const std::function<void()>& work) const {
    partition_.comm().agree([&] {
      if (!viewed_) return;
      const PetscDatabase::InForce in_force(viewed_->database);
      work();
    });
  }

  void load(Rows state) const {
    if (!with_solution_) return;
    fill_mesh_vec(viewed_->state.get(), partition_, [&](Range cells, Rows out) {
      multiply_rows(setup_.model->variables.to_fields,
                    state.from_cell(cells.begin - partition_.owned().begin), out, cells.size());
    });
  }

  /// Steps that are taken again, on the way to one that failed, are reported once.
  void report(Rows state, Range steps) {
    steps.begin = std::max(steps.begin, reported_ + 1);
    reported_ = std::max(reported_, steps.end - 1);
    on_active_ranks([&] {
      load(state);
      check_petsc(TSSetTimeStep(viewed_->ts.get(), clock_.dt()));
      for (Index step = steps.begin; step < steps.end; ++step)
        viewed_->monitor(step, clock_.time(step));
    });
  }

  std::unique_ptr<Stepper> stepper_;
  const Setup& setup_;
  const Clock& clock_;
  const Partition& partition_;
  bool with_solution_;
  Index reported_ = -1;
  std::unique_ptr<ViewedTs> viewed_;
};

}  // namespace

ViewedTs::ViewedTs(const Setup& setup, const Partition& partition,
                   const std::map<std::string, std::string>& options, bool with_solution)
    : database(options) {
  MPI_Comm comm = partition.active_comm().get();
  check_petsc(TSCreate(comm, ts.receive()));
  if (with_solution) {
    state = create_mesh_vec(setup, partition);
    DM dm = nullptr;
    check_petsc(VecGetDM(state.get(), &dm));
    check_petsc(TSSetDM(ts.get(), dm));
  } else {
    check_petsc(VecCreateMPI(comm, 0, 0, state.receive()));
  }
  check_petsc(TSSetSolution(ts.get(), state.get()));
  check_petsc(TSSetTimeStep(ts.get(), setup.clock().steps > 0 ? setup.clock().dt() : 1));
}

void ViewedTs::set_from_options() const {
  check_petsc(TSSetFromOptions(ts.get()));
  for (const char* option : {"-ts_view", "-ts_view_solution"}) try_viewer(ts.get(), option);
  for (const std::string& name : unused_options()) {
    for (const char* start : {"-ts_monitor", "-snes_monitor", "-ksp_monitor"}) {
      if (name.starts_with(start) && !name.ends_with("_cancel"))
        refuse("unknown option ", printable(name), "; this PETSc has no such monitor");
    }
  }
}

void ViewedTs::monitor(Index step, double time) const {
  const auto number = static_cast<PetscInt>(step % PETSC_MAX_INT);
  check_petsc(TSSetStepNumber(ts.get(), number));
  check_petsc(TSSetTime(ts.get(), time));
  check_petsc(TSMonitor(ts.get(), number, time, state.get()));
}

void ViewedTs::view() const {
  check_petsc(TSViewFromOptions(ts.get(), nullptr, "-ts_view"));
  check_petsc(VecViewFromOptions(state.get(), nullptr, "-ts_view_solution"));
}

std::vector<std::string> ViewedTs::unused_options() const {
  return names_of(aprelax::unused_options(database.get(), ""), &GivenOption::name);
}

bool only_prints(const std::string& option) {
  return std::ranges::any_of(
      std::array{"monitor", "_view", "_reason", "_test_jacobian"},
      [&](const char* word) { return option.find(word) != std::string::npos; });
}

bool serves_every_scheme(const std::string& option) {
  return option == "-dm_view" || option == "-ts_view" || option == "-ts_view_solution" ||
         option == "-ts_monitor" || option.starts_with("-ts_monitor_");
}

std::unique_ptr<Stepper> with_monitors(std::unique_ptr<Stepper> stepper,
                                       const Surroundings& around) {
  std::map<std::string, std::string> options = around.setup.problem.ts_options;
  options.erase("-dm_view");
  if (options.empty()) return stepper;
  const bool with_solution =
      options.size() > options.count("-ts_monitor") + options.count("-ts_view");
  return std::make_unique<MonitoredStepper>(std::move(stepper), around, with_solution);
}

}  // namespace aprelax
