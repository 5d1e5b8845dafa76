// Whole runs that might be slow, beside their smooth periodic counterparts.
#include "contest.hpp"

namespace aprelax::test {

void hard_data_benchmark(const std::string& choice, int rounds) {
  const ScratchFolder folder;
  const auto whole_run = [&](const std::string& name, const std::string& options) {
    const Request request = request_from(concat(options, " -da_grid_x ", choice));
    return Contender{name, [request] {
                       const Setup setup = resolve(request.problem);
                       run(setup, request.files, self(), {});
                       return cell_updates(setup);
                     }};
  };
  const std::string jinxin = " -jinxin_a 4.84 -beta 1 -ts_max_time 0.1";
  hold_contest(
      {whole_run("smooth", "-problem broadwell_smooth"),
       whole_run("walls", "-problem broadwell_riemann"),
       whole_run("diagnostics", "-problem broadwell_smooth -diagnostics " + folder / "d.csv"),
       whole_run("jinxin_smooth", "-problem jinxin_smooth" + jinxin),
       whole_run("denormals",
                 "-model jinxin -riemann_left 1,1 -riemann_right 0,0 -bc outflow" + jinxin)},
      rounds);
}

}  // namespace aprelax::test
