file(GLOB library_sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/cli/[^/]*$")
add_library(aprelax_core STATIC ${library_sources})
aprelax_add_model(aprelax_core HEADER models/broadwell.hpp TYPE Broadwell)
foreach(source Classic Nonlinear Singular)
  aprelax_add_model(aprelax_core HEADER models/jinxin.hpp TYPE JinXin<${source}Source>)
endforeach()

target_include_directories(aprelax_core PUBLIC .)
target_compile_definitions(aprelax_core PUBLIC
  APRELAX_VERSION="${PROJECT_VERSION}"
  # A Pack holds its vector as a member, which vectors of run-time length cannot be.
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")
# Only the source says where a product and a sum are fused, so inlining cannot change a bit.
target_compile_options(aprelax_core PUBLIC -ffp-contract=off -Wno-psabi)
target_link_libraries(aprelax_core PUBLIC MPI::MPI_CXX PkgConfig::PETSc hdf5::hdf5 hdf5::hdf5_hl
                                          hwy::hwy)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(aprelax_cli STATIC ${cli_sources})
target_link_libraries(aprelax_cli PUBLIC aprelax_core)

aprelax_unity_by_folder(aprelax_core)
aprelax_unity_by_folder(aprelax_cli)

add_executable(aprelax_program cli/main.cpp)
target_link_libraries(aprelax_program PRIVATE aprelax_cli)
set_target_properties(aprelax_program PROPERTIES OUTPUT_NAME aprelax
                      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

foreach(target aprelax_core aprelax_cli aprelax_program)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                         $<$<BOOL:${APRELAX_WERROR}>:-Werror>)
endforeach()
