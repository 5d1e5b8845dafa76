#include <algorithm>
#include <cmath>

#include "io/stored_output.hpp"
#include "study/study_request.hpp"
#include "support/checksum.hpp"
#include "support/row_math.hpp"

namespace aprelax {
namespace {

bool nearly_equal(double a, double b, double scale) {
  constexpr double kRounding = 1e-14;
  return a == b || (std::isfinite(scale) && std::abs(a - b) <= kRounding * scale);
}

bool has_eps(const StoredOutput& file, double eps) { return nearly_equal(file.eps, eps, eps); }

/// Finds what stands between a file and the problem.
class ReferenceCheck {
 public:
  ReferenceCheck(ResultPath path, const StoredOutput& file, const Problem& problem,
                 const StoredOptions& stored)
      : path_(std::move(path)), file_(file), problem_(problem), here_(stored) {
    for (const GivenOption& option : parse_stored_options(file.options, path_.path))
      there_[option.spelling] = option.value.value_or("");
    for (const GivenOption& option : parse_stored_options(text_for_output(stored), ""))
      here_[option.spelling] = option.value.value_or("");
  }

  /// Returns the snapshot to use, once all else is found to agree.
  [[nodiscard]] Index snapshot(double eps) const {
    const std::string model = problem_.model.build(1, 1)->name;
    if (file_.model != model) reject({contrast("the model", file_.model, model)});
    std::vector<std::string> differences = equations();
    if (!has_eps(file_, eps))
      differences.push_back(contrast("eps", exact_text(file_.eps), exact_text(eps)));
    const Grid& grid = problem_.grid;
    const std::vector<double> ends = numbers("-domain");
    const double size = std::max(std::abs(grid.left), std::abs(grid.right));
    if (ends.size() != 2 || !nearly_equal(ends[0], grid.left, size) ||
        !nearly_equal(ends[1], grid.right, size)) {
      differences.push_back(contrast("-domain", exact_text(ends), here_.at("-domain")));
    }
    double last = NAN;
    for (const double time : file_.times) last = std::fmax(last, time);
    // A steady state is the same whenever it was reached.
    const double end = problem_.steady_tolerance && there_.contains("-steady_tolerance")
                           ? last
                           : problem_.final_time;
    const auto found = std::ranges::find_if(
        file_.times, [&](double time) { return nearly_equal(time, end, end); });
    if (found == file_.times.end()) {
      differences.push_back(
          contrast("the final time, -ts_max_time", exact_text(last), exact_text(end)));
    }
    const auto bound = speed_bound(eps);
    if (bound && problem_.speed_bound && !nearly_equal(*bound, *problem_.speed_bound, *bound)) {
      differences.push_back(contrast("the model's " + problem_.model.speed_bound->option->name,
                                     exact_text(*bound), exact_text(*problem_.speed_bound)));
    }
    if (!differences.empty()) reject(differences);
    return found - file_.times.begin();
  }

  /// At eps = 0, and for a nonlinear flux, the bound belongs to the scheme alone.
  [[nodiscard]] std::optional<double> speed_bound(double eps) const {
    const auto& bound = problem_.model.speed_bound;
    if (!bound || eps == 0 || !problem_.model.build(1, eps)->has_linear_flux()) return {};
    const std::vector<double> values = numbers(bound->option->name);
    return values.size() == 1 && values[0] > 0 ? std::optional(values[0]) : std::nullopt;
  }

  /// The same data can be written in many ways, so these are only a reason to warn.
  [[nodiscard]] std::vector<std::string> data() const {
    return differing([](const Declaration& option) {
      return option.name == "-problem" ||
             (option.section.position == kDataSection.position && option.role == Role::identity);
    });
  }

 private:
  static std::string contrast(const std::string& what, const std::string& there,
                              const std::string& here) {
    return concat(what, " (", printable(there), " in the file, ", printable(here), " here)");
  }

  [[noreturn]] void reject(const std::vector<std::string>& differences) const {
    refuse(path_.option, ": ", in_quotes(path_.path), " solves another problem; it differs in ",
           join(differences, ", "));
  }

  [[nodiscard]] std::vector<double> numbers(const std::string& name) const {
    try {
      return Numbers{Allowed::finite}.parse(there_.contains(name) ? there_.at(name) : "", {});
    } catch (const Error&) {
      return {};
    }
  }

  [[nodiscard]] std::vector<std::string> equations() const {
    std::vector<std::string> found = differing([](const Declaration& option) {
      return option.role == Role::equations ||
             (option.role == Role::setting && option.name != "-eps" && option.name != "-domain");
    });
    if (!file_.table_checksum.empty() && !problem_.tables.empty() &&
        file_.table_checksum != to_text(checksum_of(problem_.tables)))
      found.emplace_back("tables");
    for (std::string& each : found) each.insert(0, "the model's ");
    return found;
  }

  [[nodiscard]] std::vector<std::string> differing(bool (*counts)(const Declaration&)) const {
    StoredOptions all = here_;
    all.insert(there_.begin(), there_.end());
    std::vector<std::string> found;
    for (const auto& [name, unused] : all) {
      const Declaration* option = find_option(name);
      if (option == nullptr || !counts(*option)) continue;
      // A constant that only one side has is in none of the formulas that both have.
      const bool in_both = here_.contains(name) && there_.contains(name);
      if (!in_both && option->section.position == kFormulaSection.position) continue;
      const std::string& key = name;
      const auto value = [&](const StoredOptions& side) {
        const std::string absent = option->fallback.empty() ? "not given" : option->fallback;
        return side.contains(key) ? side.at(key) : absent;
      };
      if (replace_all(value(there_), " ", "") != replace_all(value(here_), " ", ""))
        found.push_back(contrast(name, value(there_), value(here_)));
    }
    return found;
  }

  ResultPath path_;
  const StoredOutput& file_;
  const Problem& problem_;
  StoredOptions here_;
  StoredOptions there_;
};

/// Each rank reads a share, and refuses what is not finite.
std::uint64_t checksum_of(const StoredReference& reference, const std::vector<std::string>& fields,
                          const FieldReader& read, const Communicator& comm) {
  const Index cells = reference.values.cells;
  const RowBuffer values(std::ssize(fields), std::min(cells, 64 * kBatchCells));
  Checksum checksum;
  comm.agree([&] {
    for_each_piece(comm.even_share(cells), values.cells(), [&](Range piece) {
      read(piece, values.rows());
      for (Index k = 0; k < std::ssize(fields); ++k) {
        if (!all_finite(values[k], piece.size())) {
          refuse(reference.path.option, ": ", in_quotes(reference.path.path), " has values of ",
                 fields[k], " that are not finite");
        }
        checksum.add(k * cells + piece.begin, values[k], piece.size());
      }
    });
  });
  return comm.reduced(checksum.sum, MPI_SUM);
}

}  // namespace

void open_references(const std::vector<ResultPath>& files, const Problem& problem, Options& options,
                     StudyRequest& request, const Communicator& comm) {
  std::vector<StoredOutput> outputs;
  outputs.reserve(files.size());
  for (const ResultPath& file : files) outputs.push_back(open_stored_output(file, comm));
  const std::vector<std::string> fields = problem.model.build(1, 1)->fields;
  for (const double asked : request.eps_values) {
    Problem own = problem;
    own.eps = asked;
    const double eps = own.solved_eps();
    const auto fits = [&](const StoredOutput& each) { return has_eps(each, eps); };
    const Index count = std::ranges::count_if(outputs, fits);
    if (count != 1 && files.size() + request.eps_values.size() > 2) {
      refuse(files[0].option, " has ", counted(count, "file"), " with eps = ", exact_text(eps),
             "; name one file for each eps, with commas between them");
    }
    const Index n = count == 0 ? 0 : std::ranges::find_if(outputs, fits) - outputs.begin();
    const ReferenceCheck check(files[n], outputs[n], problem, options.stored);
    const Index snapshot = check.snapshot(eps);
    FieldReader read;
    comm.agree([&] { read = outputs[n].reader(fields, snapshot); });
    const auto fetch = [read, comm](Range cells, Rows out) {
      comm.agree([&] {
        if (!cells.empty()) read(cells, out);
      });
    };
    request.stored.push_back({files[n], {outputs[n].cells, fetch}, 0, check.speed_bound(eps)});
    request.stored.back().checksum = checksum_of(request.stored.back(), fields, read, comm);
    if (const std::vector<std::string> data = check.data(); !data.empty()) {
      options.warnings.push_back(concat(files[n].option, ": ", in_quotes(files[n].path),
                                        " may start from other data; it differs in ",
                                        join(data, ", ")));
    }
  }
}

}  // namespace aprelax
