#pragma once

#include <functional>
#include <string>

#include "harness/files.hpp"
#include "job/request.hpp"
#include "setup/setup.hpp"
#include "study/study.hpp"

// Runs the solver inside the test's process, from options as a user writes them.
namespace aprelax::test {

Communicator world();
/// This rank alone.
Communicator self();

Request request_from(const std::string& options, const Communicator& comm = self());
Setup setup_from(const std::string& options);
/// As its output file would hold them.
std::string options_text(const Setup& setup);
Simulation start(const Setup& setup, const Communicator& comm = self());

/// The whole mesh, on every rank.
Fields gather(const Simulation& simulation);
Fields solve(const Setup& setup, const Communicator& comm = self());
Fields solve(const std::string& options, const Communicator& comm = self());
std::vector<StudyRow> study_rows(const std::string& options, const Communicator& comm = self());
std::vector<std::string> warnings_of(const std::string& options, const Communicator& comm = self());

/// Replaces the initial data by these cell averages.
Setup with_cells(Setup setup, Fields cells);
Fields averages(const Profile& profile, const Grid& grid, int fields);
/// Averaged onto a mesh whose cells divide theirs.
Fields coarsened(const Fields& fine, std::size_t cells);

/// Infinite for other shapes, and where there is nothing to compare.
double largest_difference(const Fields& a, const Fields& b);
/// Summed over the fields.
double l1_difference(const Fields& a, const Fields& b, double dx);
/// Tells 0 from -0, unlike ==.
bool same_bits(const Fields& a, const Fields& b);

/// "2: the message" for work that throws an Error of status 2, or "no error".
std::string failure_of(const std::function<void()>& work);

}  // namespace aprelax::test
