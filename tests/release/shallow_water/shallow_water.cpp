// The whole aprelax program, with one more model:
//   mpirun -n 2 shallow_water -model shallow_water -initial_h "1 + exp(-200*(x - 0.5)^2)/2"
//     -initial_q 0 -bc wall -eps 1e-6 -study_levels 6
#include "shallow_water.hpp"

#include <aprelax/aprelax.hpp>

int main(int argc, char** argv) {
  aprelax::add_model(ShallowWater{});
  return aprelax::run_program(argc, argv);
}
