#include "job/petsc_session.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "io/text_file.hpp"

namespace aprelax {
namespace {

const Option kSkipShared(kRunningSection, "-skip_petscrc",
                         "do not read ~/.petscrc, .petscrc and petscrc", Flag{}, {Role::running});

/// PETSc 3.18 has room for 512 options, so ours are copied to it only if there are few in all.
constexpr std::size_t kMostListed = 400;

bool is_for_petsc(const std::string& name) {
  return name == "-help" || (find_option(name) == nullptr && !is_solver_option(name));
}

}  // namespace

OptionReader shared_option_reader(const Communicator& comm) {
  return OptionReader([comm](const std::string& path) {
    constexpr Index kLargestOptionsFile = 50'000'000;  // Every rank holds a copy of these bytes.
    std::string text;
    comm.on_root([&] { text = read_text_file(path, kLargestOptionsFile); });
    comm.broadcast(text);
    return text;
  });
}

Options program_options(const std::vector<std::string>& arguments, const Communicator& comm) {
  const auto variable = [&](const char* name) {
    const char* value = std::getenv(name);
    std::string text = value != nullptr ? value : "";
    comm.broadcast(text);
    return text;
  };
  OptionReader reader = shared_option_reader(comm);
  reader.add_line(variable("PETSC_OPTIONS"), "PETSC_OPTIONS");
  if (const std::string yaml = variable("PETSC_OPTIONS_YAML"); !yaml.empty())
    reader.add_yaml(yaml, "PETSC_OPTIONS_YAML");
  reader.add_arguments(arguments);
  if (Options(reader).get(kSkipShared)) return Options(reader);

  std::vector<std::string> shared;
  for (const std::string& path :
       {variable("HOME") + "/.petscrc", std::string(".petscrc"), std::string("petscrc")}) {
    std::error_code error;
    bool exists = std::filesystem::is_regular_file(path, error) && access(path.c_str(), R_OK) == 0;
    comm.broadcast(exists);
    if (exists) shared.push_back(path);
  }
  reader.add_shared_files(shared);
  return Options(reader);
}

PetscSession::PetscSession(Options& options) : words_{"aprelax"} {
  const std::vector<std::string> names = options.names_from("-");
  for (const std::string& name : names) {
    if (!is_for_petsc(name)) continue;
    words_.push_back(name);
    if (const auto& value = options.given(name)->value; value && name != "-help")
      words_.push_back(*value);
  }
  // PETSc would answer a signal with a traceback, and its petscrc files have already been read.
  words_.insert(words_.end(), {"-no_signal_handler", "-skip_petscrc"});
  for (std::string& word : words_) pointers_.push_back(word.data());
  pointers_.push_back(nullptr);

  unsetenv("PETSC_OPTIONS");
  unsetenv("PETSC_OPTIONS_YAML");
  int count = static_cast<int>(words_.size());
  char** arguments = pointers_.data();
  check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr));
  const std::vector<GivenOption> unused = unused_options(nullptr, "");
  for (const std::string& name : names) {
    if (is_for_petsc(name)) {
      if (std::ranges::count(unused, name, &GivenOption::name) == 0) options.set_aside(name);
    } else if (names.size() < kMostListed && name != kSkipShared.name) {
      // -options_view and -log_view then list the option. Asking for it marks it as used.
      const auto& value = options.given(name)->value;
      PetscBool found = PETSC_FALSE;
      check_petsc(PetscOptionsSetValue(nullptr, name.c_str(), value ? value->c_str() : nullptr));
      check_petsc(PetscOptionsHasName(nullptr, nullptr, name.c_str(), &found));
    }
  }
}

}  // namespace aprelax
