# What every source of SIMD kernels is compiled with, users' models too.
add_library(aprelax_kernels INTERFACE)
add_library(aprelax::kernels ALIAS aprelax_kernels)
target_include_directories(aprelax_kernels INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>"
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/aprelax/detail>)
target_compile_features(aprelax_kernels INTERFACE cxx_std_20)
# A Pack holds its vector as a member, which vectors of run-time length cannot be.
set(unused_sets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3")
if(hwy_VERSION VERSION_GREATER 1.0.3)
  # Later versions add SSE2, and variants of AVX-512 in the bits below HWY_AVX3. They offer nothing
  # for doubles, and would double the time to compile a kernel.
  string(APPEND unused_sets "|HWY_SSE2|(HWY_AVX3-1)")
endif()
target_compile_definitions(aprelax_kernels INTERFACE "HWY_DISABLED_TARGETS=(${unused_sets})")
# Only the source says where a product and a sum are fused, so inlining cannot change a bit.
# A project that sets no build type still gets fast kernels.
target_compile_options(aprelax_kernels INTERFACE -ffp-contract=off -fno-fast-math -Wno-psabi
                       $<$<STREQUAL:$<CONFIG>,>:-O3>)
target_link_libraries(aprelax_kernels INTERFACE hwy::hwy)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main.cpp$")
add_library(aprelax_library STATIC ${sources})
add_library(aprelax::aprelax ALIAS aprelax_library)
set_target_properties(aprelax_library PROPERTIES OUTPUT_NAME aprelax POSITION_INDEPENDENT_CODE ON)
target_include_directories(aprelax_library PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(aprelax_library PUBLIC cxx_std_20)
target_compile_definitions(aprelax_library PRIVATE APRELAX_VERSION="${PROJECT_VERSION}")
target_compile_options(aprelax_library PRIVATE -fno-semantic-interposition)
target_link_libraries(aprelax_library PUBLIC MPI::MPI_CXX
  PRIVATE aprelax_kernels PkgConfig::aprelax_petsc hdf5::hdf5 hdf5::hdf5_hl)

aprelax_add_family(bgk)
aprelax_add_family(broadwell Broadwell)
aprelax_add_family(jinxin JinXin<ClassicSource> JinXin<NonlinearSource> JinXin<SingularSource>)
aprelax_add_family(system)
aprelax_list_families()
aprelax_unity(aprelax_library "cli|api|job|study" "time_loop|simulation|io|mesh|parallel"
              "setup|problem|profiles|options"
              "assembly|relaxation|transport|admissible|schemes|equations|formula|tiles|support")

# For programs that include aprelax/petsc.hpp.
add_library(aprelax_with_petsc INTERFACE)
add_library(aprelax::petsc ALIAS aprelax_with_petsc)
target_link_libraries(aprelax_with_petsc INTERFACE aprelax_library PkgConfig::aprelax_petsc)

add_executable(aprelax_program cli/main.cpp)
target_link_libraries(aprelax_program PRIVATE aprelax_library)
set_target_properties(aprelax_program PROPERTIES OUTPUT_NAME aprelax
                      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" INSTALL_RPATH_USE_LINK_PATH ON)

get_directory_property(targets BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM targets aprelax_kernels aprelax_with_petsc)
foreach(target IN LISTS targets)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion -Wno-sign-conversion
                         -Werror=switch $<$<BOOL:${APRELAX_WERROR}>:-Werror>)
endforeach()

target_link_libraries(aprelax_library PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
# Eigen is slow to compile, and its matrices here are small.
set_source_files_properties(support/dense.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O1)

# Only this source sees Xbyak. It writes each instruction once, so its own speed matters little.
set_source_files_properties(formula/x86_loop.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(APRELAX_XBYAK_INCLUDE_DIR)
  target_include_directories(aprelax_library SYSTEM PRIVATE "${APRELAX_XBYAK_INCLUDE_DIR}")
  set_source_files_properties(formula/x86_loop.cpp PROPERTIES COMPILE_DEFINITIONS APRELAX_HAS_XBYAK
                              COMPILE_OPTIONS -O1)
endif()
