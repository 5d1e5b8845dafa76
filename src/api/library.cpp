#include <new>

#include "aprelax/petsc.hpp"
#include "job/job.hpp"
#include "simulation/mesh_vec.hpp"

namespace aprelax {
namespace {

/// Starts PETSc on this rank alone for a library call, if the caller has not, and ends it again.
class PetscLoan {
 public:
  PetscLoan() {
    PetscBool running = PETSC_FALSE;
    check_petsc(PetscInitialized(&running));
    if (running == PETSC_TRUE) return;
    // Ranks outside the caller's communicator take no part.
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check_petsc(PetscInitializeNoArguments());
    started_ = true;
  }
  ~PetscLoan() {
    if (!started_) return;
    static_cast<void>(PetscFinalize());
    PETSC_COMM_WORLD = saved_world_;
  }
  PetscLoan(const PetscLoan&) = delete;
  PetscLoan& operator=(const PetscLoan&) = delete;

 private:
  bool started_ = false;
  MPI_Comm saved_world_ = PETSC_COMM_WORLD;
};

/// Runs `work` on a prepared job, whose options are kept apart from the caller's own.
template <class Work>
auto with_job(MPI_Comm parent, const std::string& text, bool is_study, Work work,
              bool wants_snapshots = false) {
  int started = 0;
  int ended = 0;
  if (MPI_Initialized(&started) != MPI_SUCCESS || MPI_Finalized(&ended) != MPI_SUCCESS ||
      started == 0 || ended != 0 || parent == MPI_COMM_NULL) {
    refuse("aprelax needs a communicator, between MPI_Init and MPI_Finalize");
  }
  try {
    const Communicator comm = Communicator::duplicate(parent);
    const PetscLoan petsc;
    const QuietPetscErrors quiet;
    const FloatTraps masked(false);
    OptionReader reader = shared_option_reader(comm);
    reader.add_text(text, "options");
    Options options(reader);
    for (const std::string& name : options.names_from("-")) {
      if (is_late_petsc_option(name) || name == "-help" || name == "-version")
        options.pass_over(name, " in a call of the library");
    }
    const Job job = prepare_job(options, comm, {}, wants_snapshots);
    if (job.request.study.has_value() != is_study) {
      refuse(is_study ? "aprelax::study needs -study_levels or -study_cells"
                      : "-study_levels needs aprelax::study, as does -study_cells");
    }
    decltype(work(job, comm, Reporter{})) result;
    std::vector<std::string> warnings = job.warnings;
    if (!job.dry_run) {
      result =
          work(job, comm, {.warn = [&](const std::string& each) { warnings.push_back(each); }});
    }
    result.warnings = std::move(warnings);
    return result;
  } catch (const std::bad_alloc&) {
    refuse("out of memory; use fewer cells or more nodes");
  }
}

Solution copy_solution(const Simulation& simulation) {
  const Setup& setup = simulation.setup();
  Solution solution;
  solution.time = simulation.time();
  solution.steps = simulation.step();
  solution.cells = setup.grid().cells;
  solution.dx = setup.grid().dx();
  const Range owned = simulation.partition().owned();
  solution.first_cell = owned.begin;
  solution.x.reserve(owned.size());
  for (const std::string& name : setup.model->fields) solution.fields[name].reserve(owned.size());
  simulation.for_each_batch([&](Range cells, States rows) {
    for (Index c = cells.begin; c < cells.end; ++c) solution.x.push_back(setup.grid().centre(c));
    for (int k = 0; k < setup.model->field_count(); ++k) {
      std::vector<double>& field = solution.fields[setup.model->fields[k]];
      field.insert(field.end(), rows[k], rows[k] + cells.size());
    }
  });
  return solution;
}

void call_user(const SnapshotFunction& function, double time, Vec fields) {
  try {
    if (fields != nullptr) function(time, fields);
  } catch (const Error&) {
    throw;
  } catch (const std::exception& error) {
    fail(Status::internal_error, "the snapshot function failed: ", error.what());
  }
}

std::map<std::string, StudyErrors> by_name(const FieldConvergence& measured, const Model& model) {
  std::map<std::string, StudyErrors> fields;
  for (std::size_t k = 0; k < measured.fields.size(); ++k) {
    if (const auto& field = measured.fields[k])
      fields[model.fields[k]] = {field->errors, field->orders};
  }
  return fields;
}

StudyLevel copy_row(const StudyRow& row, const Model& model) {
  StudyLevel level{.eps = row.eps,
                   .cells = row.cells,
                   .dx = row.dx,
                   .dt = row.dt,
                   .errors = row.difference.errors,
                   .orders = row.difference.orders,
                   .true_errors = {},
                   .seconds = row.seconds,
                   .fields = by_name(row.difference, model)};
  if (const auto& exact = row.exact) {
    level.true_errors = exact->errors;
    level.true_orders = exact->orders;
    level.true_fields = by_name(*exact, model);
  }
  return level;
}

std::vector<UniformLevel> copy_worst_cases(const std::vector<WorstCase>& cases) {
  std::vector<UniformLevel> levels;
  levels.reserve(cases.size());
  for (const WorstCase& worst : cases) {
    levels.push_back({worst.rows[0]->cells,
                      {worst.errors, worst.orders},
                      {worst.rows[0]->eps, worst.rows[1]->eps, worst.rows[2]->eps}});
  }
  return levels;
}

}  // namespace

Solution solve(MPI_Comm comm, const std::string& options) {
  return with_job(
      comm, options, false, [](const Job& job, const Communicator& own, const Reporter& reporter) {
        Solution solution;
        run(job.setup(), job.checkpointer.already_finished() ? RunFiles{} : job.request.files, own,
            reporter, job.checkpointer,
            [&](const Simulation& simulation) { solution = copy_solution(simulation); });
        return solution;
      });
}

VecSolution solve_to_vec(MPI_Comm comm, const std::string& options,
                         const SnapshotFunction& on_snapshot) {
  PetscBool running = PETSC_FALSE;
  if (PetscInitialized(&running) != 0 || running == PETSC_FALSE)
    refuse("aprelax::solve_to_vec must be called between PetscInitialize and PetscFinalize");
  const auto work = [&](const Job& job, const Communicator& own, const Reporter& reporter) {
    OwnedVec vector;
    const auto fill = [&](const Simulation& simulation, const FieldReader& read) {
      own.agree([&] {
        if (!simulation.partition().is_active()) return;
        if (vector.get() == nullptr)
          vector = create_mesh_vec(simulation.setup(), simulation.partition());
        fill_mesh_vec(vector.get(), simulation.partition(), read);
      });
    };
    RunFiles files = job.checkpointer.already_finished() ? RunFiles{} : job.request.files;
    if (on_snapshot) {
      files.on_snapshot = [&](const Simulation& simulation, double time, const FieldReader& read) {
        fill(simulation, read);
        own.agree([&] { call_user(on_snapshot, time, vector.get()); });
      };
    }
    const RunSummary summary =
        run(job.setup(), files, own, reporter, job.checkpointer, [&](const Simulation& simulation) {
          fill(simulation, [&](Range cells, Rows out) { simulation.read(cells, out); });
        });
    return VecSolution{summary.time, summary.steps, vector.release(), {}};
  };
  return with_job(comm, options, false, work, on_snapshot != nullptr);
}

StudyResult study(MPI_Comm comm, const std::string& options) {
  return with_job(
      comm, options, true, [](const Job& job, const Communicator& own, const Reporter& reporter) {
        StudyResult result;
        const StudyRequest& request = job.request.study.value();
        const std::vector<StudyRow> rows =
            run_study(job.plan, request, job.request.files, own, reporter, job.checkpointer).rows;
        for (const StudyRow& row : rows) result.levels.push_back(copy_row(row, *job.setup().model));
        result.uniform = copy_worst_cases(worst_cases(rows, request, false));
        result.true_uniform = copy_worst_cases(worst_cases(rows, request, true));
        return result;
      });
}

}  // namespace aprelax
