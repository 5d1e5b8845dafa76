#include "solver/simulation.hpp"

#include <cmath>

#include "parallel/log_event.hpp"
#include "problem/stability.hpp"
#include "support/error.hpp"

namespace aprelax {

namespace {

Index state_rows(const Setup& setup) {
  return setup.model->field_count() * setup.problem.scheme.state_copies;
}

}  // namespace

Blocking plan_blocking(const Setup& setup, const Communicator& comm, Index share) {
  // Nodes may differ, and all ranks must exchange at the same steps.
  const Index cache = comm.reduced(cache_bytes(), MPI_MIN);
  const SchemeKind& kind = setup.problem.scheme;
  return choose_blocking(cache, kind, setup.model->field_count(), share, setup.grid().cells,
                         kind.is_petsc() ? 1 : setup.problem.block_steps);
}

Simulation::Simulation(Setup setup, Partition partition)
    : setup_(std::move(setup)),
      partition_(std::move(partition)),
      blocking_(plan_blocking(setup_, partition_.comm(), partition_.smallest_share())),
      exchange_(partition_, state_rows(setup_), blocking_.ghosts,
                setup_.problem.boundaries.periodic()),
      stepper_(make_stepper({setup_, partition_, blocking_, exchange_, domain_ends()})) {
  const LogEvent event(Event::set_up);
  partition_.comm().agree([&] {
    state_ = RowBuffer(state_rows(setup_), partition_.owned().size(), blocking_.ghosts);
    start(partition_.owned(), state_.rows());
  });
}

Range Simulation::local(Range cells) const {
  const Index first = partition_.owned().begin;
  return {cells.begin - first, cells.end - first};
}

void Simulation::start(Range cells, Rows state) const {
  const RowBuffer fields(setup_.model->field_count(), kBatchCells);
  for_each_piece(cells, kBatchCells, [&](Range batch) {
    setup_.initial->cell_averages(setup_.grid(), batch, fields.rows());
    if (const auto bad = find_breakdown(*setup_.model, fields.rows(), batch.size())) {
      refuse_initial_value(setup_.model->fields[bad->field], bad->value,
                           setup_.grid().centre(batch.begin + bad->cell));
    }
    multiply_rows(setup_.model->to_characteristic, fields.rows(),
                  state.from_cell(batch.begin - cells.begin), batch.size());
  });
}

std::optional<DomainEnds> Simulation::domain_ends() const {
  const Boundaries& boundaries = setup_.problem.boundaries;
  if (boundaries.periodic()) return {};
  const auto end_at = [&](Boundary kind, Index cell) {
    DomainEnd end{.kind = kind, .mirror = setup_.model->mirror(), .held_state = {}};
    switch (kind) {
      case Boundary::periodic:
      case Boundary::outflow:
      case Boundary::wall:
        return end;
      case Boundary::fixed:
        break;
    }
    const RowBuffer state(setup_.model->field_count(), 1);
    start({cell, cell + 1}, state.rows());
    for (Index k = 0; k < state.row_count(); ++k) end.held_state.push_back(state[k][0]);
    return end;
  };
  const Index cells = partition_.cells();
  return DomainEnds{local({0, cells}), end_at(boundaries.left, 0),
                    end_at(boundaries.right, cells - 1)};
}

void Simulation::restore(const SavedCheckpoint& saved) {
  step_ = saved.notes.count("step");
  if (step_ > 0) saved.read(0, state());
}

void Simulation::advance(Index steps) {
  if (steps == 0) return;
  const std::optional<Breakdown> first = stepper_->advance(state_.rows(), {step_, step_ + steps});
  step_ += steps;

  const LogEvent event(Event::check);
  const Communicator& comm = partition_.comm();
  const Index earliest = comm.reduced(first ? first->step : step_ + 1, MPI_MIN);
  if (earliest > step_) return;
  comm.agree([&] {
    if (first && first->step == earliest) report(*first, setup_.clock.time(earliest));
  });
}

void Simulation::report(const Breakdown& breakdown, double time) const {
  const Index cell = partition_.owned().begin + breakdown.cell;
  fail(Status::breakdown, "the solution broke down at t = ", time, " (step ", breakdown.step,
       "), x = ", setup_.grid().centre(cell), " (cell ", cell, " of ", setup_.grid().cells,
       "): ", setup_.model->fields[breakdown.field], " = ", breakdown.value, "; check the data",
       setup_.problem.scheme.uses_beta ? ", -beta" : "",
       setup_.bound() != nullptr ? concat(", ", setup_.bound()->option->name,
                                          ", -cfl and that the source is not singular there")
                                 : " and -cfl");
}

void Simulation::read(Range cells, Rows fields) const {
  for_each_piece(cells, kBatchCells, [&](Range batch) {
    multiply_rows(setup_.model->to_fields, state_.rows().from_cell(local(batch).begin),
                  fields.from_cell(batch.begin - cells.begin), batch.size());
  });
}

void Simulation::for_each_batch(const FieldReader& visit) const {
  const RowBuffer fields(setup_.model->field_count(), kBatchCells);
  for_each_piece(partition_.owned(), kBatchCells, [&](Range batch) {
    read(batch, fields.rows());
    visit(batch, fields.rows());
  });
}

Rows Simulation::characteristics() {
  exchange_(state_.rows());
  return state_.rows();
}

FieldReader Simulation::reader_ahead(double dt) {
  return
      [this, dt, preview = stepper_->preview(state_.rows(), step_, dt)](Range cells, Rows fields) {
        const RowBuffer ahead(state_.row_count(), kBatchCells);
        for_each_piece(cells, kBatchCells, [&](Range batch) {
          if (auto breakdown = preview(local(batch), ahead.rows())) {
            breakdown->step = step_ + 1;
            report(*breakdown, time() + dt);
          }
          multiply_rows(setup_.model->to_fields, ahead.rows(),
                        fields.from_cell(batch.begin - cells.begin), batch.size());
        });
      };
}

}  // namespace aprelax
