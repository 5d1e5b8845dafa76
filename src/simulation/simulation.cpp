#include "simulation/simulation.hpp"

#include "parallel/log_event.hpp"
#include "setup/data_sample.hpp"
#include "support/error.hpp"

namespace aprelax {

namespace {

std::string explain(const Breakdown& breakdown, const Setup& setup) {
  const Model& model = *setup.model;
  const SpeedBound* bound = setup.bound();
  if (breakdown.has_mark(kUnconverged)) {
    return "the relaxation cannot be followed through the step: the state blows up, loses a "
           "positive "
           "quantity or oscillates; check R and S, name what must not fall below zero in "
           "-positive, or lower -cfl";
  }
  if (breakdown.has_mark(kNotHyperbolic))
    return "the flux is not hyperbolic in the state there, or has no finite derivative; check the "
           "flux and the data";
  if (breakdown.has_mark(kOutOfBounds))
    return "it is far beyond what the equations allow, so this type of TS is unstable "
           "here; lower -cfl, or use another -ts_type";
  const auto speed = breakdown.excess_speed();
  if (speed && setup.follows_solution())
    return concat("the wave speeds grow without bound, and have reached ", rounded_text(*speed, 3),
                  "; check the flux, the sources and the data");
  if (speed && bound != nullptr) {
    return concat("a wave of speed ", rounded_text(*speed, 3),
                  " is too fast for the time step, which is made for ",
                  rounded_text(setup.largest_speed(), 3), "; set ", bound->option->name,
                  " well above that speed, or lower -cfl");
  }
  if (!model.outputs.breakdown_advice.empty())
    return concat(breakdown.name(model), " = ", breakdown.value, "; ",
                  model.outputs.breakdown_advice);
  const char* rest = model.has_linear_flux() ? "the source is not singular there"
                                             : "the equations are defined there";
  return concat(breakdown.name(model), " = ", breakdown.value, "; check the data",
                setup.uses_beta() && model.has_relaxation() ? ", -beta" : "",
                setup.follows_solution() ? concat(" and that ", rest)
                : bound != nullptr ? concat(", ", bound->option->name, ", -cfl and that ", rest)
                                   : " and -cfl");
}

}  // namespace

Blocking plan_blocking(const Setup& setup, const Communicator& comm, Index share) {
  // Nodes may differ, and all ranks must exchange at the same steps.
  const Index cache = comm.reduced(cache_bytes(), MPI_MIN);
  const SchemeKind& kind = setup.problem.scheme;
  return choose_blocking(cache, kind, *setup.model, share, setup.grid().cells,
                         kind.is_petsc() ? 1 : setup.problem.block_steps);
}

Simulation::Simulation(Setup setup, Partition partition)
    : setup_(std::move(setup)),
      partition_(std::move(partition)),
      blocking_(plan_blocking(setup_, partition_.comm(), partition_.smallest_share())),
      exchange_(partition_, setup_.state_rows(), blocking_.ghosts,
                setup_.problem.boundaries.periodic()),
      stepper_(make_stepper({setup_, clock(), partition_, blocking_, exchange_, domain_ends()})) {
  const LogEvent event(Event::set_up);
  partition_.comm().agree([&] {
    state_ = RowBuffer(setup_.state_rows(), partition_.owned().size(), blocking_.ghosts);
    if (setup_.follows_solution()) saved_ = RowBuffer(state_.row_count(), state_.cells(), 1);
    start(partition_.owned(), state_.rows());
    if (setup_.coefficients) fill_coefficients();
  });
  stepper_->begin(state_.rows());
  if (const auto& tolerance = setup_.problem.steady_tolerance) {
    meter_.emplace(setup_).include_sizes({.rows = state_.rows(), .count = state_.cells()});
    settled_time_ = settled_time(setup_, *tolerance);
  }
}

double Simulation::residual() {
  ResidualMeter meter = meter_.value();
  const Stepper::Preview preview = stepper_->preview(state_.rows(), step_, clock().dt());
  const RowBuffer ahead(state_.row_count(), kBatchCells);
  variables()(partition_.owned(), [&](Range batch, States now) {
    preview(local(batch), ahead.rows()) ? meter.include_breakdown()
                                        : meter.include_step(now, ahead.rows());
  });
  return meter.residual(clock().dt(), partition_.comm());
}

Range Simulation::local(Range cells) const {
  const Index first = partition_.owned().begin;
  return {cells.begin - first, cells.end - first};
}

void Simulation::start(Range cells, Rows state) const {
  const RowBuffer fields(setup_.model->field_count(), kBatchCells);
  for_each_piece(cells, kBatchCells, [&](Range batch) {
    setup_.initial_state(batch, fields.rows(), state.from_cell(batch.begin - cells.begin));
    if (const auto bad = find_breakdown(*setup_.model, setup_.centres(batch).of(fields.rows())))
      refuse_initial_value(*setup_.model, *bad, setup_.grid().centre(batch.begin + bad->cell));
  });
}

void Simulation::fill_coefficients() {
  const Rows rows = state_.rows().from_row(setup_.model->variable_count());
  setup_.coefficients->cell_averages(setup_.grid(), partition_.owned(), rows);
  for (Index c = 0; c < state_.cells(); ++c) {
    for (int k = 0; k < setup_.model->coefficients.count(); ++k) {
      if (std::isfinite(rows[k][c])) continue;
      refuse("a part of the equations that depends on x has no finite mean in the cell at x = ",
             setup_.grid().centre(partition_.owned().begin + c));
    }
  }
}

Rows Simulation::coefficients(Range cells) const {
  return state_.rows().from_row(setup_.model->variable_count()).from_cell(local(cells).begin);
}

std::optional<DomainEnds> Simulation::domain_ends() const {
  const Index first = partition_.owned().begin;
  return aprelax::domain_ends(
      *setup_.model, setup_.forcing, setup_.problem.boundaries, local({0, partition_.cells()}),
      [&](Index cell, Rows out) {
        const Range cells{first + cell, first + cell + 1};
        start(cells, out);
        if (setup_.coefficients)
          setup_.coefficients->cell_averages(setup_.grid(), cells,
                                             out.from_row(setup_.model->variable_count()));
      },
      setup_.held_variables());
}

void Simulation::restore(const SavedCheckpoint& saved) {
  step_ = saved.notes.count("step");
  if (step_ == 0) return;
  // A job that is extended here keeps nothing of the earlier one's steps.
  const bool is_new_clock = step_ == setup_.clock().first;
  if (!is_new_clock) pace_.restore(saved.notes);
  is_steady_ = !is_new_clock && saved.notes.count("steady") != 0;
  // A history of format 1 has no fluxes, so it starts again from the variables. An earlier ap2 had
  // a history too, which is left out.
  const bool needs_history = setup_.problem.scheme.has_history;
  const bool has_history = !needs_history || (saved.format > 1 && !is_new_clock);
  saved.read(
      0, {partition_, state_.rows(), has_history ? state_.row_count() : setup_.model->cell_rows()});
  if (!needs_history) return;
  history_start_ = has_history ? saved.notes.count("history_start") : step_;
  stepper_->start_history(history_start_);
  if (!has_history) return;
  const std::vector<double> last_face = saved.notes.numbers("last_face");
  for (Index row = 0; row < std::min(std::ssize(last_face), state_.row_count()); ++row)
    state_[row][partition_.owned().size()] = last_face[row];
}

void Simulation::save(Notes& notes) const {
  notes.set_count("step", step_);
  pace_.save(notes);
  if (is_steady_) notes.set_count("steady", 1);
  if (is_steady_ || time() == setup_.problem.final_time) notes.set_count("at_final_time", 1);
  if (!setup_.problem.scheme.has_history) return;
  notes.set_count("history_start", history_start_);
  if (setup_.problem.boundaries.periodic()) return;
  std::vector<double> face(state_.row_count());
  for (Index row = setup_.model->cell_rows(); row < state_.row_count(); ++row)
    face[row] = state_[row][partition_.owned().size()];
  std::string text = exact_text(face);
  partition_.comm().broadcast(text, partition_.active_ranks() - 1);
  notes.set_text("last_face", text);
}

double Simulation::mean_dt() const {
  if ((!setup_.follows_solution() && !setup_.is_extended()) || step_ == 0) return clock().dt();
  return (time() - setup_.problem.start_time) / static_cast<double>(step_);
}

void Simulation::advance(Index steps) {
  for (const Index end = step_ + steps; step_ < end && step_ < clock().steps && !is_steady_;)
    advance_on_clock(end - step_);
}

void Simulation::advance_on_clock(Index steps) {
  // The residual is measured some times while a wave crosses the mesh, and at a small share of the
  // cost.
  constexpr Index kResidualsPerCrossing = 8;
  constexpr Index kFewestStepsPerResidual = 32;
  const Index interval =
      std::max(setup_.grid().cells / kResidualsPerCrossing, kFewestStepsPerResidual);
  const Index next_residual = meter_ ? round_up(step_ + 1, interval) : kMostSteps;
  steps = std::min({steps, clock().steps - step_, next_residual - step_});
  std::optional<Breakdown> own;
  const auto [failed, speed] = try_steps(steps, own);
  if (failed <= step_ + steps) return shorten_or_report(failed, own);
  step_ += steps;
  if (step_ == clock().steps && time() < setup_.problem.final_time) pace_.go_on(speed);
  if (step_ == next_residual && time() >= settled_time_) {
    last_residual_ = residual();
    is_steady_ = last_residual_ <= setup_.problem.steady_tolerance;
  }
}

void Simulation::settle_next_step() {
  while (setup_.follows_solution()) {
    std::optional<Breakdown> own;
    if (try_steps(1, own).first > step_ + 1) return go_back();
    shorten_or_report(step_ + 1, own);
  }
}

std::pair<Index, double> Simulation::try_steps(Index steps, std::optional<Breakdown>& own) {
  copy_rows(state_.rows(), saved_.rows(), saved_.row_count(), state_.cells() + 1);
  own = stepper_->advance(state_.rows(), {step_, step_ + steps});
  const LogEvent event(Event::check);
  std::array outcome{-static_cast<double>(own ? own->step : step_ + steps + 1),
                     stepper_->fastest()};
  partition_.comm().reduce(outcome, MPI_MAX);
  return {static_cast<Index>(-outcome[0]), outcome[1]};
}

void Simulation::go_back() {
  copy_rows(saved_.rows(), state_.rows(), saved_.row_count(), state_.cells() + 1);
}

void Simulation::shorten_or_report(Index failed, const std::optional<Breakdown>& own) {
  const Communicator& comm = partition_.comm();
  const double time = clock().time(failed);
  const Index sweep = own && own->step == failed ? own->sweep : std::numeric_limits<Index>::max();
  const bool is_mine = comm.reduced(sweep, MPI_MIN) == sweep;
  if (setup_.follows_solution()) {
    go_back();
    if (failed - 1 > step_) stepper_->advance(state_.rows(), {step_, failed - 1});
    step_ = failed - 1;
    // The leftmost cell of the first sweep decides, on any number of ranks.
    double speed = is_mine ? own->excess_speed().value_or(0) : 0;
    comm.broadcast(
        speed, static_cast<int>(comm.reduced(Index{is_mine ? comm.rank() : comm.size()}, MPI_MIN)));
    if (pace_.shorten(step_, speed > 0 ? std::optional(speed) : std::nullopt)) return;
  }
  comm.agree([&] {
    if (is_mine) report(*own, time);
  });
}

void Simulation::report(const Breakdown& breakdown, double time) const {
  const Index cell = partition_.owned().begin + breakdown.cell;
  const std::string place = concat("the solution broke down at t = ", time, " (step ",
                                   breakdown.step, "), x = ", setup_.grid().centre(cell), " (cell ",
                                   cell, " of ", setup_.grid().cells, "): ");
  fail(Status::breakdown, place, explain(breakdown, setup_));
}

void Simulation::read(Range cells, Rows fields) const { fields_of(variables())(cells, fields); }

void Simulation::for_each_batch(const BatchVisitor& visit) const {
  const RowBuffer fields(setup_.model->field_count(), kBatchCells);
  for_each_piece(partition_.owned(), kBatchCells, [&](Range batch) {
    read(batch, fields.rows());
    visit(batch, setup_.centres(batch).of(fields.rows()));
  });
}

Rows Simulation::with_ghosts() {
  exchange_(state_.rows());
  return state_.rows();
}

VariableSource Simulation::variables_at_start() const {
  return [this](Range cells, const BatchVisitor& visit) {
    const RowBuffer data(setup_.model->variable_count(), kBatchCells);
    for_each_piece(cells, kBatchCells, [&](Range batch) {
      start(batch, data.rows());
      visit(batch, setup_.centres(batch).of(data.rows()));
    });
  };
}

VariableSource Simulation::variables() const {
  return [this](Range cells, const BatchVisitor& visit) {
    for_each_piece(cells, kBatchCells, [&](Range batch) {
      visit(batch, setup_.centres(batch).of(state_.rows().from_cell(local(batch).begin)));
    });
  };
}

VariableSource Simulation::variables_ahead(double dt) {
  return [this, dt, preview = stepper_->preview(state_.rows(), step_, dt)](
             Range cells, const BatchVisitor& visit) {
    const RowBuffer ahead(state_.row_count(), kBatchCells);
    for_each_piece(cells, kBatchCells, [&](Range batch) {
      if (auto breakdown = preview(local(batch), ahead.rows())) {
        breakdown->step = step_ + 1;
        report(*breakdown, time() + dt);
      }
      visit(batch, setup_.centres(batch).of(ahead.rows()));
    });
  };
}

FieldReader Simulation::fields_of(VariableSource source) const {
  return [this, source = std::move(source)](Range cells, Rows fields) {
    source(cells, [&](Range batch, States variables) {
      multiply_rows(setup_.model->variables.to_fields, variables.rows,
                    fields.from_cell(batch.begin - cells.begin), batch.size());
    });
  };
}

}  // namespace aprelax
