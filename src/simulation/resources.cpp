#include <filesystem>
#include <fstream>
#include <limits>

#include "parallel/petsc.hpp"
#include "simulation/simulation.hpp"
#include "simulation/ts_stepper.hpp"
#include "support/error.hpp"
#include "support/instruction_set.hpp"

namespace aprelax {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

double free_memory() {
  std::ifstream info("/proc/meminfo");
  for (std::string word; info >> word;) {
    if (double kibibytes = 0; word == "MemAvailable:" && info >> kibibytes) return 1024 * kibibytes;
  }
  return kUnlimited;
}

/// A batch system limits a job's memory through its control group, or one above that.
double control_group_limit() {
  double limit = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto parts = split(line, ':');
    if (parts.size() != 3 || !(parts[1].empty() || parts[1] == "memory")) continue;
    const char* name = parts[1].empty() ? "/memory.max" : "/memory.limit_in_bytes";
    for (std::filesystem::path group = parts[2];; group = group.parent_path()) {
      std::ifstream file(concat("/sys/fs/cgroup/", parts[1], group.string(), name));
      if (double bytes = 0; file >> bytes) limit = std::min(limit, bytes);
      if (!group.has_relative_path()) break;
    }
  }
  return limit;
}

}  // namespace

void use_common_instruction_set(const std::string& name, const Communicator& comm) {
  // Each processor has the last few of one and the same list.
  const std::vector<std::string> own = instruction_sets();
  const Index shared = comm.reduced(Index{std::ssize(own)}, MPI_MIN);
  comm.agree([&] { use_instruction_set(name.empty() ? *(own.end() - shared) : name); });
}

Resources plan_resources(const Setup& setup, const Communicator& comm, double copies) {
  const Index cells = setup.grid().cells;
  const int active = Partition::count_active(comm.size(), cells, setup.problem.scheme.reach);
  const SchemeKind& kind = setup.problem.scheme;
  const auto rows = static_cast<double>(setup.state_rows() * (setup.follows_solution() ? 2 : 1));
  const int variables = setup.model->variable_count();
  // What a study keeps is the fields alone.
  copies = 1 + (copies - 1) * setup.model->field_count() / variables;
  copies += kind.is_petsc() ? ts_copies(setup) : rows / variables - 1;
  const double bytes =
      copies * static_cast<double>(divide_up(cells, active)) * variables * sizeof(double);
  if (kind.is_petsc() && cells > PETSC_MAX_INT / setup.model->field_count()) {
    refuse("-scheme ts: ", cells, " cells are too many for this PETSc's 32-bit indices");
  }
  const double on_node = comm.same_node().reduced(comm.rank() < active ? bytes : 0, MPI_SUM);
  comm.agree([&] {
    const double available = std::min(free_memory(), control_group_limit());
    if (on_node > available) {
      refuse(cells, " cells need ", bytes_text(on_node), " on a node that has ",
             bytes_text(available),
             " available; use more nodes, or lower -da_grid_x, -study_levels or -study_cells");
    }
  });
  const Blocking blocking = plan_blocking(setup, comm, cells / active);
  return {.ranks = comm.size(),
          .active_ranks = active,
          .block_steps = blocking.one_tile ? 0 : blocking.steps,
          .bytes_per_rank = bytes};
}

}  // namespace aprelax
