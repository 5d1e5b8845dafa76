# aprelax_add_family(<name> [<class>...])
# Builds src/families/<name> into the library, with the kernels of these classes of its equations.hpp.
macro(aprelax_add_family name)
  file(GLOB family_sources CONFIGURE_DEPENDS families/${name}/*.cpp)
  target_sources(aprelax_library PRIVATE ${family_sources})
  foreach(type ${ARGN})
    aprelax_add_model(aprelax_library HEADER families/${name}/equations.hpp TYPE ${type})
  endforeach()
  string(APPEND family_declarations "namespace ${name} { Family family(); }\n")
  string(APPEND family_calls "${name}::family(), ")
endmacro()

# Writes the list of the families. A linker would leave out of a static library any family that only
# registered itself, with nothing that calls it.
function(aprelax_list_families)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/families/built_in_families.cpp")
  file(CONFIGURE OUTPUT "${source}" @ONLY CONTENT [[
#include "families/family.hpp"
namespace aprelax {
// NOLINTBEGIN(readability-redundant-declaration): the families may share this unit
@family_declarations@// NOLINTEND(readability-redundant-declaration)
std::vector<Family> built_in_families() { return {@family_calls@}; }
}  // namespace aprelax
]])
  target_sources(aprelax_library PRIVATE "${source}")
endfunction()
