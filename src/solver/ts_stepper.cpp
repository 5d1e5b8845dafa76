#include "solver/ts_stepper.hpp"

#include <petscts.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>

#include "options/option_reader.hpp"
#include "solver/semi_discrete.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// The fastest that converge on all presets. The Jacobian is built once per solve.
/// The user's options come after these, and win.
constexpr const char* kTsDefaults =
    "-ts_type arkimex -ts_arkimex_type 4 -ts_adapt_type none -ts_max_snes_failures -1 "
    "-snes_linesearch_type basic -snes_rtol 1e-12 -snes_stol 1e-8 -snes_lag_jacobian 100 "
    "-ksp_type preonly -pc_type pbjacobi";

/// While alive, PETSc reads its options from this database.
class OptionsInForce {
 public:
  explicit OptionsInForce(PetscOptions options) { check_petsc(PetscOptionsPush(options)); }
  ~OptionsInForce() { static_cast<void>(PetscOptionsPop()); }
  OptionsInForce(const OptionsInForce&) = delete;
  OptionsInForce& operator=(const OptionsInForce&) = delete;
};

template <class Work>
void reading(Vec vector, Work work) {
  const double* values = nullptr;
  check_petsc(VecGetArrayRead(vector, &values));
  work(values);
  check_petsc(VecRestoreArrayRead(vector, &values));
}

template <class Work>
void writing(Vec vector, Work work) {
  double* values = nullptr;
  check_petsc(VecGetArray(vector, &values));
  work(values);
  check_petsc(VecRestoreArray(vector, &values));
}

/// An exception must not pass through PETSc's C.
template <class Work>
PetscErrorCode as_callback(Work work) {
  try {
    work();
    return PetscErrorCode{};
  } catch (const std::exception&) {
    return PETSC_ERR_LIB;
  }
}

}  // namespace

struct TsStepper::Solver {
  Solver(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends)
      : model(setup.model),
        clock(setup.clock),
        last_step(setup.last_step()),
        owned(partition.owned()),
        rate(1 / setup.eps()),
        equations(setup.model, setup.grid().dx(), partition, std::move(ends)) {}

  /// G(q) = transport, and the source too for a method with no implicit part.
  static PetscErrorCode explicit_part(TS /*ts*/, PetscReal /*t*/, Vec q, Vec out, void* context) {
    Solver& self = *static_cast<Solver*>(context);
    return as_callback([&] {
      reading(q, [&](const double* values) { self.equations.set_state(values); });
      writing(out, [&](double* values) {
        self.equations.transport(values);
        if (self.all_explicit && self.rate != 0) self.equations.add_source(-self.rate, values);
      });
    });
  }

  /// F(q, q') = q' + R / eps
  static PetscErrorCode implicit_part(TS /*ts*/, PetscReal /*t*/, Vec q, Vec q_dot, Vec out,
                                      void* context) {
    Solver& self = *static_cast<Solver*>(context);
    return as_callback([&] {
      check_petsc(VecCopy(q_dot, out));
      if (self.rate == 0) return;
      reading(q, [&](const double* values) { self.equations.set_state(values); });
      writing(out, [&](double* values) { self.equations.add_source(self.rate, values); });
    });
  }

  static PetscErrorCode implicit_jacobian(TS /*ts*/, PetscReal /*t*/, Vec q, Vec /*q_dot*/,
                                          PetscReal shift, Mat applied, Mat blocks, void* context) {
    return as_callback([&] {
      static_cast<Solver*>(context)->fill_blocks(q, shift, blocks);
      for (Mat matrix : {blocks, applied}) {
        check_petsc(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
        check_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
        if (applied == blocks) break;
      }
    });
  }

  void fill_blocks(Vec q, double shift, Mat blocks) {
    const Index n = model->field_count();
    const Index relaxed = model->relaxed_count;
    Rows slopes;
    reading(q, [&](const double* values) { slopes = equations.source_slopes(values); });
    std::vector<double> block(n * n);
    for (Index k = 0; k < n; ++k) block[k * n + k] = shift;
    for (Index c = 0; c < owned.size(); ++c) {
      for (Index k = 0; k < relaxed && rate != 0; ++k) {
        const Index row = n - relaxed + k;
        for (Index j = 0; j < n; ++j)
          block[row * n + j] = rate * slopes[j * relaxed + k][c] + (j == row ? shift : 0);
      }
      const auto cell = static_cast<PetscInt>(owned.begin + c);
      check_petsc(MatSetValuesBlocked(blocks, 1, &cell, 1, &cell, block.data(), INSERT_VALUES));
    }
  }

  void create(MPI_Comm comm) {
    const PetscInt n = model->field_count();
    const auto size = static_cast<PetscInt>(n * owned.size());
    check_petsc(MatCreateBAIJ(comm, n, size, size, PETSC_DETERMINE, PETSC_DETERMINE, 1, nullptr, 0,
                              nullptr, jacobian.receive()));
    check_petsc(MatSetOption(jacobian.get(), MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    check_petsc(MatCreateVecs(jacobian.get(), state.receive(), nullptr));
    check_petsc(TSCreate(comm, ts.receive()));
    check_petsc(TSSetSolution(ts.get(), state.get()));
    check_petsc(TSSetTimeStep(ts.get(), clock.steps > 0 ? clock.dt() : 1));
    check_petsc(TSSetMaxTime(ts.get(), PETSC_MAX_REAL / 2));
    check_petsc(TSSetExactFinalTime(ts.get(), TS_EXACTFINALTIME_STEPOVER));
    check_petsc(TSSetErrorIfStepFails(ts.get(), PETSC_FALSE));
    check_petsc(TSSetRHSFunction(ts.get(), nullptr, explicit_part, this));

    std::array<char, 100> type{};
    check_petsc(
        PetscOptionsGetString(nullptr, nullptr, "-ts_type", type.data(), type.size(), nullptr));
    const std::string_view name = type.data();
    all_explicit = name == TSEULER || name == TSRK || name == TSSSP;
    if (!all_explicit) {
      check_petsc(TSSetIFunction(ts.get(), nullptr, implicit_part, this));
      check_petsc(
          TSSetIJacobian(ts.get(), jacobian.get(), jacobian.get(), implicit_jacobian, this));
    }
    check_petsc(TSSetFromOptions(ts.get()));
    check_petsc(TSSetUp(ts.get()));
    TSAdapt adapt = nullptr;
    TSAdaptType adapt_type = nullptr;
    check_petsc(TSGetAdapt(ts.get(), &adapt));
    check_petsc(TSAdaptGetType(adapt, &adapt_type));
    adapts = adapt_type != nullptr && std::string_view(adapt_type) != TSADAPTNONE;
  }

  void monitor(double time) const {
    PetscInt steps = 0;
    check_petsc(TSGetStepNumber(ts.get(), &steps));
    check_petsc(TSMonitor(ts.get(), steps, time, state.get()));
  }

  /// TSStep, since TSSolve would monitor and view again at each of our pauses.
  void step_to(double time, double until) const {
    check_petsc(TSSetTime(ts.get(), time));
    for (const double slack = 1e-9 * (until - time) + 4e-16 * until; until - time > slack;) {
      double proposed = clock.dt();
      if (adapts) check_petsc(TSGetTimeStep(ts.get(), &proposed));
      check_petsc(
          TSSetTimeStep(ts.get(), until - time < proposed - slack ? until - time : proposed));
      monitor(time);
      check_petsc(TSStep(ts.get()));
      TSConvergedReason reason = TS_CONVERGED_ITERATING;
      check_petsc(TSGetConvergedReason(ts.get(), &reason));
      const double before = time;
      check_petsc(TSGetTime(ts.get(), &time));
      if (reason < 0 || time - before < std::min(1e-6 * clock.dt(), (until - before) / 2)) {
        fail(Status::breakdown, "PETSc's TS gave up at t = ", before, " (",
             reason < 0 ? TSConvergedReasons[reason] : "its step has shrunk a million times",
             "); see -snes_converged_reason, lower -cfl, or use -scheme ap3");
      }
    }
  }

  ModelPtr model;
  Clock clock;
  Index last_step;
  Range owned;
  double rate;
  SemiDiscrete equations;
  bool all_explicit = false;
  bool adapts = false;
  PetscOwner<PetscOptions, PetscOptionsDestroy> options;
  PetscOwner<Mat, MatDestroy> jacobian;
  PetscOwner<Vec, VecDestroy> state;
  PetscOwner<TS, TSDestroy> ts;
};

bool only_prints(const std::string& option) {
  return std::ranges::any_of(
      std::array{"monitor", "_view", "_reason", "_test_jacobian"},
      [&](const char* word) { return option.find(word) != std::string::npos; });
}

TsStepper::TsStepper(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends,
                     bool quiet)
    : solver_(std::make_unique<Solver>(setup, partition, std::move(ends))) {
  check_petsc(PetscOptionsCreate(solver_->options.receive()));
  PetscOptions options = solver_->options.get();
  check_petsc(PetscOptionsInsertString(options, kTsDefaults));
  for (const auto& [name, value] : setup.problem.ts_options) {
    if (quiet && only_prints(name)) continue;
    check_petsc(
        PetscOptionsSetValue(options, name.c_str(), value.empty() ? nullptr : value.c_str()));
  }
  const OptionsInForce in_force(options);
  solver_->create(partition.active_comm().get());
}

TsStepper::~TsStepper() = default;

bool TsStepper::adapts() const { return solver_->adapts; }

std::vector<std::string> TsStepper::unused_options() const {
  return names_of(aprelax::unused_options(solver_->options.get(), ""), &GivenOption::name);
}

void TsStepper::advance(Rows fields, Index step, double until) {
  Solver& solver = *solver_;
  const OptionsInForce in_force(solver.options.get());
  const Index n = solver.model->field_count();
  const Index cells = solver.owned.size();
  writing(solver.state.get(), [&](double* q) { interleave_rows(fields, q, n, cells); });
  solver.step_to(solver.clock.time(step), until);
  reading(solver.state.get(), [&](const double* q) { deinterleave_rows(q, fields, n, cells); });
  if (until != solver.clock.time(solver.last_step)) return;
  solver.monitor(until);
  check_petsc(TSViewFromOptions(solver.ts.get(), nullptr, "-ts_view"));
  check_petsc(VecViewFromOptions(solver.state.get(), nullptr, "-ts_view_solution"));
}

}  // namespace aprelax
