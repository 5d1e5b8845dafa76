#include "harness/solve.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "job/job.hpp"

namespace aprelax::test {
namespace {

class GivenCells final : public Profile {
 public:
  explicit GivenCells(Fields cells) : cells_(std::move(cells)) {}

  void cell_averages(const Grid& /*grid*/, Range cells, Rows out) const override {
    for (Index k = 0; k < std::ssize(cells_); ++k) {
      std::copy_n(cells_[k].begin() + cells.begin, cells.size(), out[k]);
    }
  }
  void point_values(std::span<const double> /*x*/, Rows /*out*/) const override {
    throw std::logic_error("given cells have no point values");
  }

 private:
  Fields cells_;
};

}  // namespace

Communicator world() { return Communicator::duplicate(MPI_COMM_WORLD); }
Communicator self() { return Communicator::duplicate(MPI_COMM_SELF); }

Request request_from(const std::string& options, const Communicator& comm) {
  OptionReader reader = shared_option_reader(comm);
  reader.add_line(options, "");
  Options checked(reader);
  checked.check_names();
  return read_request(checked, comm);
}

Setup setup_from(const std::string& options) { return resolve(request_from(options).problem); }

std::string options_text(const Setup& setup) { return text_for_output(resolved_options(setup)); }

Simulation start(const Setup& setup, const Communicator& comm) {
  return {setup, Partition(comm, setup.grid().cells, setup.problem.scheme.reach)};
}

Fields gather(const Simulation& simulation) {
  // Summing bit patterns with zeros keeps the sign of a zero.
  const Index cells = simulation.partition().cells();
  Fields fields(simulation.setup().model->field_count(), std::vector<double>(cells));
  simulation.for_each_batch([&](Range batch, States rows) {
    for (Index k = 0; k < std::ssize(fields); ++k) {
      std::copy_n(rows[k], batch.size(), fields[k].begin() + batch.begin);
    }
  });
  for (auto& field : fields) {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, field.data(), static_cast<int>(cells), MPI_INT64_T,
                            MPI_SUM, simulation.partition().comm().get()));
  }
  return fields;
}

Fields solve(const Setup& setup, const Communicator& comm) {
  Simulation simulation = start(setup, comm);
  simulation.advance(setup.last_step());
  return gather(simulation);
}

Fields solve(const std::string& options, const Communicator& comm) {
  return solve(resolve(request_from(options, comm).problem), comm);
}

std::vector<StudyRow> study_rows(const std::string& options, const Communicator& comm) {
  const Request request = request_from(options);
  const StudyRequest& study = request.study.value();
  return run_study(plan_study(request.problem, study), study, request.files, comm).rows;
}

std::vector<std::string> warnings_of(const std::string& options, const Communicator& comm) {
  const Setup setup = setup_from(options);
  std::vector<std::string> warnings = setup.derived.warnings;
  run(setup, {}, comm, {.warn = [&](const std::string& text) { warnings.push_back(text); }});
  return warnings;
}

Setup with_cells(Setup setup, Fields cells) {
  setup.initial = std::make_shared<GivenCells>(std::move(cells));
  return setup;
}

Fields averages(const Profile& profile, const Grid& grid, int fields) {
  const RowBuffer rows(fields, grid.cells);
  profile.cell_averages(grid, {0, grid.cells}, rows.rows());
  Fields result;
  for (int k = 0; k < fields; ++k) result.emplace_back(rows[k], rows[k] + grid.cells);
  return result;
}

Fields coarsened(const Fields& fine, std::size_t cells) {
  const std::size_t ratio = fine[0].size() / cells;
  Fields coarse(fine.size(), std::vector<double>(cells));
  for (std::size_t k = 0; k < fine.size(); ++k) {
    for (std::size_t c = 0; c < fine[k].size(); ++c)
      coarse[k][c / ratio] += fine[k][c] / static_cast<double>(ratio);
  }
  return coarse;
}

double largest_difference(const Fields& a, const Fields& b) {
  if (a.empty() || a.size() != b.size()) return INFINITY;
  double largest = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (a[k].empty() || a[k].size() != b[k].size()) return INFINITY;
    for (std::size_t c = 0; c < a[k].size(); ++c) {
      const double difference = std::abs(a[k][c] - b[k][c]);
      largest = std::isnan(difference) ? INFINITY : std::max(largest, difference);
    }
  }
  return largest;
}

double l1_difference(const Fields& a, const Fields& b, double dx) {
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) {
    for (std::size_t c = 0; c < a[k].size(); ++c) sum += std::abs(a[k][c] - b.at(k).at(c));
  }
  return sum * dx;
}

bool same_bits(const Fields& a, const Fields& b) {
  return std::ranges::equal(a, b, [](const auto& x, const auto& y) {
    return x.size() == y.size() && std::memcmp(x.data(), y.data(), x.size() * sizeof(double)) == 0;
  });
}

std::string failure_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return concat(static_cast<int>(error.status()), ": ", error.what());
  }
  return "no error";
}

}  // namespace aprelax::test
