#include "cli/help.hpp"

#include <petscsys.h>

#include "io/output_file.hpp"
#include "options/catalogue.hpp"
#include "problem/presets.hpp"
#include "support/instruction_set.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

constexpr const char* kIntroduction =
    R"text(aprelax solves 1D hyperbolic systems with stiff relaxation, with a time step
that does not depend on the relaxation time eps.

One run, with its states in an HDF5 file:
  mpirun -n 2 aprelax -problem broadwell_riemann -eps 1e-3 -da_grid_x 1e5 -output shock.h5
A mesh refinement study:
  mpirun -n 2 aprelax -problem broadwell_smooth -study_levels 8 -study_eps 1,1e-2,1e-8
Your own flux and data:
  aprelax -jinxin_equilibrium "u^3" -initial_u "sin(2*pi*x)" -eps 1e-6 -output cubic.h5
)text";

std::string entry(const std::string& name, const std::string& help) {
  return concat("  ", trimmed(align_left(name + " ", 30) + help), "\n");
}

}  // namespace

std::string usage_text() { return concat(kIntroduction, "\naprelax -help lists all options.\n"); }

std::string help_text() {
  std::string text = kIntroduction;
  for (const OptionGroup& group : option_groups()) {
    text += concat("\n", group.title, "\n");
    for (const OptionInfo& option : group.options) {
      text += entry(concat(option.name, " ", option.placeholder), option.help);
    }
  }
  text += "\nPresets\n";
  for (const Preset& each : presets()) text += entry(each.name, each.summary);
  return text + R"(
PETSc's options work too, such as -log_view, -options_left and -dm_view,
and with -scheme ts, -ts_type, -ts_arkimex_type, -ts_monitor, -snes_* and the rest.
Exit status: 0 done, 2 bad input, 3 the solution broke down, 4 a file could not be written,
75 stopped and resumable.
)";
}

std::string version_text() {
  return concat("aprelax ", APRELAX_VERSION, "\nPETSc ", PETSC_VERSION_MAJOR, ".",
                PETSC_VERSION_MINOR, ".", PETSC_VERSION_SUBMINOR, " with ", 8 * sizeof(PetscInt),
                "-bit indices, parallel HDF5 ", hdf5_version(),
                "\ninstruction sets: ", join(instruction_sets(), ", "), "\n");
}

}  // namespace aprelax
