// Whole runs on 2^16 cells, from the options to the last step. Unless `choice` is "all", only the
// unit and the runs whose names hold it are timed.
#include "contest.hpp"

namespace aprelax::test {

void whole_runs_benchmark(const std::string& choice, int rounds) {
  const std::string wave = "-domain -1,1 -define_r0 '1 + 0.2*sin(pi*x)' ";
  const std::string broadwell = "-problem broadwell_smooth";
  const std::string moments =
      wave +
      "-fields rho,m,z -positive rho -flux_rho m -flux_m z -flux_z m "
      "-relaxation_z 'rho*z - (rho^2 + m^2)/2' -initial_rho r0 -initial_m 0 -initial_z r0/2";
  const std::string kinetic =
      wave +
      "-fields fp,f0,fm -define_c 'fp*fm - f0^2' -flux_fp fp -flux_fm -fm -relaxation_fp c "
      "-relaxation_f0 -c -relaxation_fm c -initial_fp r0/4 -initial_f0 r0/4 -initial_fm r0/4";
  const std::string jinxin = "-problem jinxin_smooth -beta 1 -jinxin_a 4.84";
  const std::string typed_jinxin =
      "-fields u,v -flux_u v -flux_v 4.84*u -equilibrium_v u^2 -initial_u 'sin(2*pi*x)' -initial_v "
      "0";
  const std::string flat =
      wave +
      "-fields h,q -positive h -flux_h q -flux_q 'q^2/h + 9.81*h^2/2' -initial_h r0 -initial_q h/2";
  const std::string bed = flat + " -define_b '0.2*cos(pi*x)' -source_q '-9.81*h*dx(b)'";
  const std::string ap3 = " -scheme ap3";
  const std::string ap2 = " -scheme ap2";
  const std::vector<std::tuple<std::string, std::string, Index>> runs{
      {"unit", broadwell, 20000},
      {"broadwell_moments", moments, 20000},
      {"broadwell_kinetic", kinetic, 20000},
      {"broadwell_ap2", broadwell + ap2, 4000},
      {"euler_ap2", kEulerWave + ap2, 2000},
      {"nonlinear", jinxin, 20000},
      {"nonlinear_typed", jinxin + " -jinxin_relaxation '(v - u^2)/(1 + u^2 + v^2)'", 20000},
      {"classic_ap2", jinxin + " -jinxin_source classic" + ap2, 4000},
      {"classic_ap2_typed", typed_jinxin + ap2, 4000},
      {"water_flat_ap1", flat, 4000},
      {"water_bed_ap1", bed, 4000},
      {"water_flat_ap2", flat + ap2, 2000},
      {"water_bed_ap2", bed + ap2, 2000},
      {"water_flat_ap3", flat + ap3, 1000},
      {"water_bed_ap3", bed + ap3, 1000}};
  std::vector<Contender> contenders;
  for (const auto& [name, options, steps] : runs) {
    if (choice == "all" || name == "unit" || name.find(choice) != std::string::npos)
      contenders.push_back(whole_run(name, options, steps));
  }
  hold_contest(contenders, rounds);
}

}  // namespace aprelax::test
