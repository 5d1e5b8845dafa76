// A snapshot beside a plain write of as many bytes, in the folder given.
#include <filesystem>

#include "contest.hpp"
#include "io/file_descriptor.hpp"

namespace aprelax::test {

void output_benchmark(const std::string& choice, int rounds) {
  constexpr Index kCells = Index{1} << 24;
  constexpr Index kBytes = 3 * kCells * Index{sizeof(double)};
  const Simulation simulation =
      start(setup_from(concat("-problem broadwell_smooth -da_grid_x ", kCells)));
  const std::vector<std::string> paths{choice + "/bench.h5", choice + "/bench.synced",
                                       choice + "/bench.cached"};
  OutputFile output(simulation.partition(), {"bench", paths[0]},
                    {.grid = simulation.setup().grid(),
                     .fields = simulation.setup().model->fields,
                     .snapshots = rounds,
                     .attributes = {}},
                    {});
  Index written = 0;
  const std::vector<char> bytes(kBytes, 'x');
  const auto plain = [&](const std::string& path, bool to_disk) {
    const FileDescriptor file(path, O_WRONLY | O_CREAT | O_APPEND);
    if (write(file.get(), bytes.data(), kBytes) != kBytes || (to_disk && fsync(file.get()) != 0)) {
      fail(Status::write_failed, "cannot write ", path);
    }
    return double{kBytes};
  };
  hold_contest({{"snapshot",
                 [&] {
                   output.write_snapshot(
                       written++, {0, [&](Range cells, Rows out) { simulation.read(cells, out); }});
                   return double{kBytes};
                 }},
                {"plain_synced", [&] { return plain(paths[1], true); }}},
               rounds);
  // Apart, or the next sync would have to write these bytes too.
  hold_contest({{"plain_cached", [&] { return plain(paths[2], false); }}}, rounds);
  output.close();
  for (const std::string& path : paths) std::filesystem::remove(path);
}

}  // namespace aprelax::test
