#include "simulation/ts_stepper.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>

#include "simulation/semi_discrete.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// Says how a type of TS takes the equations.
enum class Splitting { all_explicit, source_implicit, all_implicit };

std::string ts_type(const Problem& problem) {
  const auto given = problem.ts_options.find("-ts_type");
  return given != problem.ts_options.end() ? given->second : TSARKIMEX;
}

Splitting splitting_of(const Problem& problem) {
  const std::string type = ts_type(problem);
  if (type == TSEULER || type == TSRK || type == TSSSP) return Splitting::all_explicit;
  return type == TSARKIMEX || type == TSROSW ? Splitting::source_implicit : Splitting::all_implicit;
}

/// Returns the user's options, and for the rest the fastest that converge on all presets.
std::map<std::string, std::string> options_for_ts(const Problem& problem, bool quiet) {
  std::map<std::string, std::string> options = problem.ts_options;
  std::erase_if(options, [&](const auto& option) {
    return option.first == "-dm_view" ||
           (quiet && only_prints(option.first) && !option.first.ends_with("_cancel"));
  });
  options.insert({{"-ts_type", ts_type(problem)},
                  {"-ts_arkimex_type", "4"},
                  {"-ts_adapt_type", "none"},
                  {"-ts_max_snes_failures", "-1"},
                  {"-snes_linesearch_type", "basic"},
                  {"-snes_rtol", "1e-12"},
                  {"-snes_stol", "1e-8"}});
  if (splitting_of(problem) == Splitting::all_implicit) {
    options.insert({{"-ksp_type", "gmres"}, {"-pc_type", "bjacobi"}});
  } else {
    // A cell's block is inverted exactly, once per solve.
    options.insert(
        {{"-snes_lag_jacobian", "100"}, {"-ksp_type", "preonly"}, {"-pc_type", "pbjacobi"}});
  }
  return options;
}

/// From 3.20 on, a BAIJ matrix that is filled again keeps the inverse blocks of its old values.
constexpr const char* kBlockMatrixType = PETSC_VERSION_LT(3, 20, 0) ? MATBAIJ : MATAIJ;

/// Gives cells whose stencils overlap different colours. The DMDA's own colouring needs a periodic
/// mesh to be whole stencils long; here the cells left over get colours of their own.
PetscOwner<ISColoring, ISColoringDestroy> colour_cells(const Partition& partition, Index fields) {
  constexpr Index kWidth = 2 * SemiDiscrete::kReach + 1;
  const Index regular = partition.cells() / kWidth * kWidth;
  const Index first_extra = std::min(regular, kWidth);
  std::vector<ISColoringValue> colours;
  for (Index cell = partition.owned().begin; cell < partition.owned().end; ++cell) {
    const Index colour = cell < regular ? cell % kWidth : first_extra + cell - regular;
    for (Index k = 0; k < fields; ++k)
      colours.push_back(static_cast<ISColoringValue>(colour * fields + k));
  }
  PetscOwner<ISColoring, ISColoringDestroy> colouring;
  check_petsc(
      ISColoringCreate(partition.active_comm().get(),
                       static_cast<PetscInt>((first_extra + partition.cells() - regular) * fields),
                       static_cast<PetscInt>(colours.size()), colours.data(), PETSC_COPY_VALUES,
                       colouring.receive()));
  return colouring;
}

/// The type of the function that this call takes depends on PETSc's version.
template <class Wanted, class Function>
void set_function(PetscErrorCode (*set)(MatFDColoring, Wanted, void*), MatFDColoring differences,
                  Function function, void* context) {
  check_petsc(
      set(differences, reinterpret_cast<Wanted>(reinterpret_cast<void (*)()>(function)), context));
}

/// An exception must not pass through PETSc's C.
template <class Work>
PetscErrorCode as_callback(Work work) {
  const FloatTraps masked(false);
  try {
    work();
    return PetscErrorCode{};
  } catch (const std::exception&) {
    return PETSC_ERR_LIB;
  }
}

struct Solver final : TsStepper {
  Solver(const Setup& setup, const Partition& partition, std::optional<DomainEnds> ends, bool quiet)
      : TsStepper(setup, partition, options_for_ts(setup.problem, quiet), true),
        splitting(splitting_of(setup.problem)),
        model(setup.model),
        clock(setup.clock()),
        last_step(setup.last_step()),
        owned(partition.owned()),
        equations(setup, partition, std::move(ends)) {
    const PetscDatabase::InForce in_force(database);
    check_petsc(TSSetMaxTime(ts.get(), PETSC_MAX_REAL / 2));
    check_petsc(TSSetExactFinalTime(ts.get(), TS_EXACTFINALTIME_STEPOVER));
    check_petsc(TSSetErrorIfStepFails(ts.get(), PETSC_FALSE));
    if (splitting == Splitting::source_implicit)
      create_block_jacobian(partition.active_comm().get());
    if (splitting == Splitting::all_implicit) {
      create_coloured_jacobian(partition);
    } else {
      check_petsc(TSSetRHSFunction(ts.get(), nullptr, explicit_part, this));
    }
    if (splitting != Splitting::all_explicit) {
      check_petsc(TSSetIFunction(ts.get(), nullptr, implicit_part, this));
      check_petsc(
          TSSetIJacobian(ts.get(), jacobian.get(), jacobian.get(), implicit_jacobian, this));
    }
    set_from_options();
    check_petsc(TSSetUp(ts.get()));
    TSAdapt adapt = nullptr;
    TSAdaptType adapt_type = nullptr;
    check_petsc(TSGetAdapt(ts.get(), &adapt));
    check_petsc(TSAdaptGetType(adapt, &adapt_type));
    adapts = adapt_type != nullptr && std::string_view(adapt_type) != TSADAPTNONE;
  }

  void advance(Rows fields, Index step, double until) override {
    const PetscDatabase::InForce in_force(database);
    // A resumed run counts on from its checkpoint.
    if (steps_taken() == 0)
      check_petsc(TSSetStepNumber(ts.get(), static_cast<PetscInt>(step % PETSC_MAX_INT)));
    const Index n = model->field_count();
    writing(state.get(), [&](double* q) { interleave_rows(fields, q, n, owned.size()); });
    step_to(clock.time(step), until);
    reading(state.get(), [&](const double* q) { deinterleave_rows(q, fields, n, owned.size()); });
    if (until != clock.time(last_step)) return;
    monitor(steps_taken(), until);
    view();
  }

  /// G(q) is the transport, and the source too unless the method splits them.
  static PetscErrorCode explicit_part(TS /*ts*/, PetscReal t, Vec q, Vec out, void* context) {
    Solver& self = *static_cast<Solver*>(context);
    return as_callback([&] {
      reading(q, [&](const double* values) { self.equations.set_state(values); });
      writing(out, [&](double* values) {
        self.equations.transport(t, values);
        if (self.splitting != Splitting::source_implicit && self.equations.relaxes())
          self.equations.add_relaxation(-1, values);
      });
    });
  }

  /// F(q, q') = q' + R / eps, less the transport for a method with no explicit part.
  static PetscErrorCode implicit_part(TS /*ts*/, PetscReal t, Vec q, Vec q_dot, Vec out,
                                      void* context) {
    Solver& self = *static_cast<Solver*>(context);
    return as_callback([&] {
      if (self.splitting == Splitting::all_implicit) {
        check_petsc(explicit_part(nullptr, t, q, out, context));
        return check_petsc(VecAYPX(out, -1, q_dot));
      }
      check_petsc(VecCopy(q_dot, out));
      if (!self.equations.relaxes()) return;
      reading(q, [&](const double* values) { self.equations.set_state(values); });
      writing(out, [&](double* values) { self.equations.add_relaxation(1, values); });
    });
  }

  static PetscErrorCode implicit_jacobian(TS /*ts*/, PetscReal t, Vec q, Vec /*q_dot*/,
                                          PetscReal shift, Mat applied, Mat blocks, void* context) {
    return as_callback([&] {
      Solver& self = *static_cast<Solver*>(context);
      if (self.splitting == Splitting::all_implicit) {
        self.jacobian_time = t;
        check_petsc(MatFDColoringApply(blocks, self.differences.get(), q, nullptr));
        check_petsc(MatScale(blocks, -1));
        check_petsc(MatShift(blocks, shift));
      } else {
        self.fill_blocks(q, shift, blocks);
      }
      for (Mat matrix : {blocks, applied}) {
        check_petsc(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
        check_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
        if (applied == blocks) break;
      }
    });
  }

  void fill_blocks(Vec q, double shift, Mat blocks) {
    const Index n = model->field_count();
    const Index relaxed = equations.relaxes() ? model->relaxed_count() : 0;
    Rows slopes;
    if (relaxed > 0)
      reading(q, [&](const double* values) { slopes = equations.relaxation_slopes(values); });
    std::vector<double> block(n * n);
    for (Index c = 0; c < owned.size(); ++c) {
      std::ranges::fill(block, 0.0);
      for (Index row = 0; row < n; ++row) {
        for (Index k = 0; k < relaxed; ++k) {
          const double weight = model->relaxation->directions[row][k];
          for (Index j = 0; j < n && weight != 0; ++j)
            block[row * n + j] += weight * slopes[j * relaxed + k][c];
        }
        block[row * n + row] += shift;
      }
      const auto cell = static_cast<PetscInt>(owned.begin + c);
      check_petsc(MatSetValuesBlocked(blocks, 1, &cell, 1, &cell, block.data(), INSERT_VALUES));
    }
  }

  /// The matrix has one block for each cell.
  void create_block_jacobian(MPI_Comm comm) {
    const PetscInt n = model->field_count();
    const auto size = static_cast<PetscInt>(n * owned.size());
    check_petsc(MatCreate(comm, jacobian.receive()));
    check_petsc(MatSetSizes(jacobian.get(), size, size, PETSC_DETERMINE, PETSC_DETERMINE));
    check_petsc(MatSetType(jacobian.get(), kBlockMatrixType));
    const std::vector<PetscInt> one(owned.size(), 1);
    const std::vector<PetscInt> none(owned.size(), 0);
    check_petsc(
        MatXAIJSetPreallocation(jacobian.get(), n, one.data(), none.data(), nullptr, nullptr));
    check_petsc(MatSetOption(jacobian.get(), MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  }

  /// The matrix has the whole stencil, and is found by differences of G.
  void create_coloured_jacobian(const Partition& partition) {
    DM dm = nullptr;
    check_petsc(TSGetDM(ts.get(), &dm));
    check_petsc(DMCreateMatrix(dm, jacobian.receive()));
    const auto colouring = colour_cells(partition, model->field_count());
    check_petsc(MatFDColoringCreate(jacobian.get(), colouring.get(), differences.receive()));
    const auto function = +[](void* /*snes*/, Vec q, Vec out, void* context) {
      return explicit_part(nullptr, static_cast<Solver*>(context)->jacobian_time, q, out, context);
    };
    set_function(MatFDColoringSetFunction, differences.get(), function, this);
    check_petsc(MatFDColoringSetFromOptions(differences.get()));
    check_petsc(MatFDColoringSetUp(jacobian.get(), colouring.get(), differences.get()));
  }

  [[nodiscard]] Index steps_taken() const {
    PetscInt steps = 0;
    check_petsc(TSGetStepNumber(ts.get(), &steps));
    return steps;
  }

  void take_step() const {
    const FloatTraps for_petsc(true);
    check_petsc(TSStep(ts.get()));
  }

  /// It calls TSStep, since TSSolve would monitor and view again at each of our pauses.
  void step_to(double time, double until) const {
    // TS adds up its steps, so its time is off by these shares of the interval and of the time.
    constexpr double kIntervalRounding = 1e-9;
    constexpr double kSumRounding = 4e-16;
    constexpr double kLeastStepShare = 1e-6;
    check_petsc(TSSetTime(ts.get(), time));
    for (const double slack = kIntervalRounding * (until - time) + kSumRounding * until;
         until - time > slack;) {
      double proposed = clock.dt();
      if (adapts) check_petsc(TSGetTimeStep(ts.get(), &proposed));
      check_petsc(
          TSSetTimeStep(ts.get(), until - time < proposed - slack ? until - time : proposed));
      monitor(steps_taken(), time);
      take_step();
      TSConvergedReason reason = TS_CONVERGED_ITERATING;
      check_petsc(TSGetConvergedReason(ts.get(), &reason));
      const double before = time;
      check_petsc(TSGetTime(ts.get(), &time));
      if (reason < 0 ||
          time - before < std::min(kLeastStepShare * clock.dt(), (until - before) / 2)) {
        fail(Status::breakdown, "PETSc's TS gave up at t = ", before, " (",
             reason < 0 ? TSConvergedReasons[reason] : "its step has shrunk a million times",
             "); see -snes_converged_reason, lower -cfl, or use -scheme ap3");
      }
    }
  }

  Splitting splitting;
  ModelPtr model;
  Clock clock;
  Index last_step;
  Range owned;
  /// The Jacobian that is being made by differences belongs to this time.
  double jacobian_time = 0;
  SemiDiscrete equations;
  PetscOwner<Mat, MatDestroy> jacobian;
  PetscOwner<MatFDColoring, MatFDColoringDestroy> differences;
};

}  // namespace

std::string ts_method(const Problem& problem) {
  auto options = options_for_ts(problem, true);
  const std::string type = ts_type(problem);
  return std::string(trimmed(concat(type, " ", printable(options[concat("-ts_", type, "_type")]))));
}

bool is_explicit_ts(const Problem& problem) {
  return splitting_of(problem) == Splitting::all_explicit;
}

double ts_copies(const Setup& setup) {
  // The stages and work vectors of the largest methods take this many copies.
  constexpr Index kVectors = 44;
  // A full stencil is held in the matrix, in its factors and in the colouring's tables.
  const Index row = splitting_of(setup.problem) == Splitting::all_implicit
                        ? 6 * (2 * SemiDiscrete::kReach + 1)
                        : 4;
  return static_cast<double>(kVectors + row * setup.model->field_count());
}

std::unique_ptr<TsStepper> make_ts_stepper(const Setup& setup, const Partition& partition,
                                           std::optional<DomainEnds> ends, bool quiet) {
  return std::make_unique<Solver>(setup, partition, std::move(ends), quiet);
}

}  // namespace aprelax
