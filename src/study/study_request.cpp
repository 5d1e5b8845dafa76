#include "study/study_request.hpp"

#include <algorithm>
#include <cmath>

#include "support/checksum.hpp"

namespace aprelax {
namespace {

const Option kLevels(kStudySection, "-study_levels L",
                     "solve on L meshes, each twice as fine as the last", Count{2, kMostLevels},
                     {.replaced_by = {"-study_cells"}});
const Option kStudyCells(kStudySection, "-study_cells N1,N2,..", "or on these meshes",
                         Numbers{Allowed::positive}, {.replaced_by = {"-study_levels"}});
const Option kStudyEps(kStudySection, "-study_eps E1,E2,..", "repeat for each of these [-eps]",
                       Numbers{Allowed::zero_to_inf},
                       {.needs = "-study_levels", .replaced_by = {"-eps"}});
const Option kRefinement(kStudySection, "-study_refine WHAT",
                         "mesh, or step: halve dt on one mesh, for the order in time", Choice{[] {
                           return std::vector<std::string>{"mesh", "step"};
                         }},
                         {.fallback = "mesh", .needs = "-study_levels"});
const Option kReference(kStudySection, "-study_reference WHAT",
                        "compare each level with previous, finest or FILE.h5", Text{},
                        {.role = Role::location, .fallback = "previous", .needs = "-study_levels"});
const Option kStudyOutput(kStudySection, "-study_output FILE.csv", "the table of errors and orders",
                          Text{}, {.role = Role::running, .needs = "-study_levels"});

std::vector<Index> read_study_cells(Options& options, Problem& problem) {
  constexpr std::size_t kMostMeshes = 1000;
  std::vector<double> values = options.get(kStudyCells);
  std::ranges::sort(values);
  if (values.size() < 2 || values.size() > kMostMeshes)
    options.reject(kStudyCells.name, " needs 2 to ", kMostMeshes, " meshes, as in 100,150,240");
  std::vector<Index> cells;
  for (const double value : values) {
    if (value != std::floor(value) || value > static_cast<double>(kMostCells)) {
      options.reject(kStudyCells.name, ": ", exact_text(value), " is not a whole number from 1 to ",
                     kMostCells);
    }
    cells.push_back(static_cast<Index>(value));
    if (std::ranges::count(values, value) > 1)
      options.reject(kStudyCells.name, " lists ", cells.back(), " twice");
  }
  if (const SchemeKind& scheme = problem.scheme; cells.front() < scheme.fewest_cells) {
    options.reject(kStudyCells.name, ": -scheme ", scheme.name, " needs at least ",
                   scheme.fewest_cells, " cells");
  }
  Grid& grid = problem.grid;
  if (options.has("-da_refine"))
    options.reject("-da_refine", " contradicts -study_cells; list the meshes themselves");
  if (options.on_command_line("-da_grid_x") && grid.cells != cells.front())
    options.pass_over("-da_grid_x", " with -study_cells");
  grid.cells = cells.front();
  options.store(kStudyCells, values);
  return cells;
}

std::vector<double> read_study_eps(Options& options, double eps) {
  const auto values = options.find(kStudyEps);
  if (!values) return {eps};
  // The command line wins over a file.
  if (options.on_command_line("-eps")) {
    if (!options.on_command_line("-study_eps")) return {eps};
    options.reject("-eps", " contradicts -study_eps; give one of them");
  }
  for (const double value : *values) {
    if (std::ranges::count(*values, value) > 1) {
      options.reject("-study_eps", " lists ", value, " twice");
    }
  }
  return *values;
}

/// A name may hold a comma, so only a comma after .h5 separates two names.
std::vector<ResultPath> reference_files(std::string text) {
  const std::string separator = ".h5,";
  std::vector<ResultPath> files;
  for (std::size_t at = text.find(separator); at != std::string::npos; at = text.find(separator)) {
    files.push_back({kReference.name, text.substr(0, at + separator.size() - 1)});
    text = std::string(trimmed(text.substr(at + separator.size())));
  }
  if (!text.empty()) files.push_back({kReference.name, text});
  return files;
}

void read_reference(Options& options, const Problem& problem, const Communicator& comm,
                    StudyRequest& request) {
  const std::string text = options.get(kReference);
  const std::vector<std::string> words{"previous", "finest"};
  if (std::ranges::count(words, lower_case(text)) > 0) {
    request.reference = lower_case(text) == words[0] ? Reference::previous : Reference::finest;
    return options.store(kReference, lower_case(text));
  }
  const std::vector<ResultPath> files = reference_files(text);
  std::string absolute;
  comm.on_root([&] {
    for (const ResultPath& file : files) {
      if (std::error_code error; !std::filesystem::exists(file.path, error)) {
        options.reject(kReference.name, " must be previous, finest or an output file, and ",
                       in_quotes(file.path), " does not exist", suggestion(file.path, words));
      }
      absolute +=
          concat(absolute.empty() ? "" : ",", std::filesystem::absolute(file.path).string());
    }
  });
  comm.broadcast(absolute);
  if (absolute.find_first_of("\n\r") != std::string::npos)
    options.reject(kReference.name, ": ", in_quotes(absolute), " has a line break; rename it");
  options.store(kReference, absolute);
  request.reference = Reference::file;
  open_references(files, problem, options, request, comm);
}

}  // namespace

std::string StudyRequest::reference_identity() const {
  if (reference != Reference::file) return reference == Reference::finest ? "finest" : "previous";
  Checksum checksum;
  for (Index n = 0; n < std::ssize(stored); ++n) checksum.add_word(n, stored[n].checksum);
  return concat("stored values of checksum ", checksum.sum);
}

bool asks_for_study(const Options& options) {
  return options.has(kLevels.name) || options.has(kStudyCells.name);
}

std::optional<StudyRequest> read_study(Options& options, Problem& problem,
                                       const Communicator& comm) {
  const auto kind = options.one_group_of({{kLevels.name}, {kStudyCells.name}});
  if (!kind) return {};
  const bool has_list = kind == 1;
  for (const char* name : {"-diagnostics", "-ts_max_steps"}) {
    if (options.has(name)) {
      options.reject(name, " is for a single run, and contradicts ",
                     has_list ? kStudyCells.name : kLevels.name);
    }
  }
  StudyRequest request;
  if (has_list) request.cells = read_study_cells(options, problem);
  request.levels = has_list ? std::ssize(request.cells) : options.get(kLevels);
  request.keeps_mesh = options.get(kRefinement) == "step";
  if (request.keeps_mesh && has_list) {
    options.reject(kRefinement.name,
                   " step keeps one mesh, and contradicts -study_cells; use -study_levels");
  }
  if (request.keeps_mesh && problem.final_time == problem.start_time)
    options.reject(kRefinement.name, " step has no step to halve; see -ts_max_time");
  const auto adaptivity = problem.ts_options.find("-ts_adapt_type");
  if (request.keeps_mesh && adaptivity != problem.ts_options.end() && adaptivity->second != "none")
    options.reject(kRefinement.name, " step needs fixed steps, but TS is set to adapt them");
  request.eps_values = read_study_eps(options, problem.eps);
  options.store(kStudyEps, request.eps_values);
  read_reference(options, problem, comm, request);
  if (const auto path = options.find(kStudyOutput)) request.table = {kStudyOutput.name, *path};
  return request;
}

}  // namespace aprelax
