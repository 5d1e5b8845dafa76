#include <algorithm>
#include <cmath>

#include "cli/report.hpp"
#include "setup/exact_solutions.hpp"

namespace aprelax {
namespace {

std::vector<std::string> error_headings(bool exact) {
  std::vector<std::string> names{"L1 error", "L2 error", "max error"};
  if (exact) names.emplace_back("true L1");
  return names;
}

std::string eps_column(double eps) { return align_right(rounded_text(eps, 4), 9); }

std::string level_heading(const StudyRequest& request) {
  return align_right(request.keeps_mesh ? "dt" : "cells", 11);
}

std::string level_column(const StudyRow& row, const StudyRequest& request) {
  return align_right(request.keeps_mesh ? scientific_text(row.dt, 3) : to_text(row.cells), 11);
}

std::string error_and_order(const Convergence* measured, std::size_t norm) {
  if (measured == nullptr) return align_right("-", 12) + align_right("-", 7);
  const auto& order = measured->orders[norm];
  return concat(align_right(scientific_text(measured->errors[norm], 3), 12),
                measured->round_off[norm] ? "*" : " ",
                align_right(order ? fixed_text(*order, 2) : "-", 6));
}

std::string table_header(const StudyRequest& request, bool exact) {
  std::string text = align_right("eps", 9) + level_heading(request);
  for (const std::string& name : error_headings(exact))
    text += align_right(name, 12) + align_right("order", 7);
  return concat(text, align_right("seconds", 10), "\n");
}

std::string table_line(const StudyRow& row, const StudyRequest& request, bool exact) {
  std::string text = eps_column(row.eps) + level_column(row, request);
  for (std::size_t n = 0; n < kNormNames.size(); ++n) text += error_and_order(&row.difference, n);
  if (exact) text += error_and_order(row.exact ? &*row.exact : nullptr, 0);
  return concat(text, align_right(fixed_text(row.seconds, 3), 10), "\n");
}

std::string uniform_table(const std::vector<StudyRow>& rows, const StudyRequest& request) {
  const std::vector<WorstCase> cases = worst_cases(rows, request, false);
  const std::vector<WorstCase> exact = worst_cases(rows, request, true);
  const auto columns = [](const WorstCase& worst, std::size_t norm) {
    return error_and_order(&worst, norm) + eps_column(worst.rows[norm]->eps);
  };
  std::string text = "\nuniform in eps: the largest error over all eps\n" + level_heading(request);
  for (const std::string& name : error_headings(!exact.empty()))
    text += concat(align_right(name, 12), align_right("order", 7), align_right("at eps", 9));
  for (std::size_t k = 0; k < cases.size(); ++k) {
    text += concat("\n", level_column(*cases[k].rows[0], request));
    for (std::size_t n = 0; n < kNormNames.size(); ++n) text += columns(cases[k], n);
    if (!exact.empty()) text += columns(exact[k], 0);
  }
  return text + "\n";
}

std::string describe_reference(const StudyRequest& request) {
  if (request.reference == Reference::previous) return "";
  if (request.reference == Reference::finest)
    return line("compare", "with the finest level, which is solved first");
  const auto describe = [](const StoredReference& each) {
    return concat(printable(each.path.path), " (", counted(each.values.cells, "cell"), ")");
  };
  return line("compare", "with ", join(names_of(request.stored, describe), ", "));
}

std::string fields_line(const StudyRow& last, const std::vector<std::string>& fields) {
  constexpr std::size_t kMostShown = 6;  // More fields would make the line too long to read.
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < std::min(fields.size(), kMostShown); ++k) {
    const auto& field = last.difference.fields[k];
    if (!field) continue;
    const auto& order = field->orders[0];
    parts.push_back(concat(fields[k], " ", scientific_text(field->errors[0], 3),
                           order ? concat(" (", fixed_text(*order, 2), ")") : ""));
  }
  if (parts.size() < 2) return "";
  return line("fields", "L1 error (order) in the last row: ", join(parts, ", "),
              fields.size() > kMostShown ? ", ..." : "");
}

std::string written_line(const Job& job, const StudyRequest& request) {
  std::vector<std::string> written;
  if (request.table) written.push_back(printable(request.table->path));
  if (const auto& output = job.request.files.output) {
    written.push_back(concat(printable(level_output(*output, request, job.setup()).path), " and ",
                             counted(request.levels * std::ssize(job.plan) - 1, "more level")));
  }
  return line("wrote", written.empty() ? "nothing; -study_output FILE.csv keeps the table"
                                       : join(written, ", "));
}

/// Returns HH:MM:SS, which -wall_time and the batch schedulers accept.
std::string clock_text(double seconds) {
  constexpr double kLongestClock = 1e18;  // This many seconds still fit an Index.
  const auto whole = static_cast<Index>(std::min(std::ceil(seconds), kLongestClock));
  const auto digits = [](Index count) { return concat(count < 10 ? "0" : "", count); };
  return concat(digits(whole / 3600), ":", digits(whole / 60 % 60), ":", digits(whole % 60));
}

/// Returns the share of a level's steps that the job's checkpoint has not yet done.
double share_left(const Job& job, Index turn, const Setup& level) {
  const SavedCheckpoint* saved = job.checkpointer.saved();
  const Index reached = saved != nullptr ? saved->notes.count("level") : -1;
  if (turn != reached) return turn > reached ? 1 : 0;
  return 1 - std::min(1.0, static_cast<double>(saved->notes.count("step")) /
                               static_cast<double>(std::max<Index>(level.expected_steps(), 1)));
}

}  // namespace

std::string describe_study(const Job& job, const StudyRequest& request) {
  std::vector<std::string> eps_values;
  Index fewest_steps = job.setup().clock().steps;
  Index most_steps = 0;
  for (const auto& levels : job.plan) {
    eps_values.push_back(to_text(levels.front().eps()));
    fewest_steps = std::min(fewest_steps, levels.front().clock().steps);
    most_steps = std::max(most_steps, levels.back().clock().steps);
  }
  const auto& levels = job.plan.front();
  return concat(describe_problem(levels.front(), join(eps_values, ", ")),
                line("study", levels.size(), " levels of ", levels.front().grid().cells,
                     request.keeps_mesh ? "" : concat(" to ", levels.back().grid().cells),
                     levels.front().follows_solution() ? " cells and about " : " cells and ",
                     fewest_steps, " to ", most_steps, " steps, ",
                     rounded_text(cell_updates(job.plan), 3), " cell updates"),
                describe_reference(request), describe_resources(job.resources));
}

void show_study(const Job& job, const StudyRequest& request, const Communicator& comm,
                Console& console, const Stopwatch& clock) {
  const bool exact = std::ranges::any_of(job.plan, [](const std::vector<Setup>& levels) {
    return exact_solution(levels.front(), levels.front().clock().end) != nullptr;
  });
  console.print(concat("\n", table_header(request, exact)));
  const StudySummary summary = run_study(
      job.plan, request, job.request.files, comm, console.start_progress(), job.checkpointer,
      [&](const StudyRow& row) { console.print(table_line(row, request, exact)); });
  if (job.plan.size() > 1) console.print(uniform_table(summary.rows, request));
  if (std::ranges::any_of(summary.rows, has_round_off))
    console.print("* at round-off level, so no order is given\n");
  console.print(concat("\ndone in ", duration_text(clock.seconds()), "\n",
                       fields_line(summary.rows.back(), job.setup().model->fields),
                       drift_line(job.setup(), summary.largest_drift),
                       speed_line(summary.cell_updates, summary.stepping_seconds),
                       bounds_line(job.setup(), summary.needed), written_line(job, request)));
}

void show_estimates(const Job& job, const Communicator& comm, Console& console) {
  const auto& study = job.request.study;
  std::string table = concat("\n", align_right("eps", 9), align_right("cells", 14),
                             align_right("steps", 14), align_right("estimated seconds", 19), "\n");
  double total = 0;
  for (Index n = 0; n < std::ssize(job.plan); ++n) {
    const std::vector<Setup>& levels = job.plan[n];
    std::vector<double> seconds;
    try {
      seconds = estimate_seconds(levels, comm);
    } catch (const Error& error) {
      return console.warn(concat("no estimate of the time, since a trial failed: ", error.what()));
    }
    for (Index turn = 0; turn < std::ssize(levels); ++turn) {
      const Index depth = study ? study->depth_at(turn) : 0;
      const Setup& level = levels[depth];
      const double left = seconds[depth] * share_left(job, n * std::ssize(levels) + turn, level);
      table += concat(eps_column(level.problem.eps), align_right(to_text(level.grid().cells), 14),
                      align_right(to_text(level.expected_steps()), 14),
                      align_right(fixed_text(left, left < 100 ? 3 : 0), 19), "\n");
      total += left;
    }
  }
  if (study) console.print(table + "\n");
  console.print(line("estimate", rounded_text(total, 3), " s (", clock_text(total), ") on ",
                     counted(comm.size(), "rank"), " like these, without writing files"));
}

}  // namespace aprelax
