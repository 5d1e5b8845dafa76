#include <filesystem>

#include "io/table_file.hpp"
#include "job/request.hpp"

namespace aprelax {

void read_tables(Options& options, const Communicator& comm) {
  for (const std::string& option : options.members(kTable)) {
    const std::string name = option.substr(kTable.stem().size());
    if (!is_free_name(name) || name == "x" || name == "t" || name == "eps")
      options.reject(option, ": ", in_quotes(name), " cannot be the name of a table");
    for (const char* other : {"-constant_", "-define_"}) {
      if (options.has(other + name))
        options.reject(option, ": ", other, name, " has that name too");
    }
    std::filesystem::path path = options.find(kTable, option).value_or("");
    std::error_code error;
    // An options file may keep its tables beside it.
    const std::string& source = options.given(option)->source;
    const std::filesystem::path beside = std::filesystem::path(source).parent_path() / path;
    if (!std::filesystem::exists(path, error) && std::ranges::count(options.files, source) > 0 &&
        std::filesystem::exists(beside, error))
      path = beside;
    std::string absolute = std::filesystem::absolute(path, error);
    comm.broadcast(absolute);
    if (absolute.find_first_of("\n\r") != std::string::npos)
      options.reject(option, ": the path ", in_quotes(absolute), " has a line break; rename it");
    options.stored[option] = Text::write(absolute);
    options.table_files[option] = absolute;

    // A job that goes on needs no other file than its checkpoint.
    bool is_stored = options.given(option)->standing == Standing::inherited ||
                     (options.has("-resume") && !options.table_store.empty() &&
                      !std::filesystem::exists(path, error));
    comm.broadcast(is_stored);
    options.tables[name] = read_table(
        {options.place_of(option) + option, is_stored ? options.table_store : path.string()}, name,
        comm);
  }
}

}  // namespace aprelax
