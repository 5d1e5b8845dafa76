include(GoogleTest)

# The folders mirror src/. A file's ending says how its tests run:
#   _test.cpp on one rank, _mpi_test.cpp on seven, _program_test.cpp by starting build/aprelax.
file(GLOB unit_sources CONFIGURE_DEPENDS */*_test.cpp)
file(GLOB mpi_sources CONFIGURE_DEPENDS */*_mpi_test.cpp)
file(GLOB program_sources CONFIGURE_DEPENDS */*_program_test.cpp)
list(REMOVE_ITEM unit_sources ${mpi_sources} ${program_sources})

file(GLOB harness_sources CONFIGURE_DEPENDS harness/*.cpp)
add_library(test_harness STATIC ${harness_sources})
aprelax_unity(test_harness)
aprelax_add_model(test_harness HEADER harness/linear_jinxin.hpp TYPE test::LinearJinXin)
aprelax_add_model(test_harness HEADER harness/coupled_model.hpp TYPE test::CoupledModel)
aprelax_add_model(test_harness HEADER harness/chain_model.hpp TYPE test::ChainModel)
aprelax_add_model(test_harness HEADER harness/nonlinear_models.hpp TYPE test::EulerModel)
aprelax_add_model(test_harness HEADER harness/nonlinear_models.hpp TYPE test::RiverModel)
aprelax_add_model(test_harness HEADER harness/nonlinear_models.hpp TYPE test::BedModel)
target_include_directories(test_harness PUBLIC .)
target_link_libraries(test_harness PUBLIC aprelax::aprelax aprelax::kernels GTest::gmock GTest::gtest
                      PkgConfig::aprelax_petsc hdf5::hdf5 hdf5::hdf5_hl)
target_compile_options(test_harness PUBLIC -O1 -Wall -Wextra)
target_compile_definitions(test_harness PUBLIC APRELAX_VERSION="${PROJECT_VERSION}" PRIVATE
  APRELAX_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  APRELAX_PROGRAM="$<TARGET_FILE:aprelax_program>"
  APRELAX_MPIEXEC="${MPIEXEC_EXECUTABLE}")

add_library(mpi_traffic OBJECT harness/linked/mpi_traffic.cpp)
target_link_libraries(mpi_traffic PRIVATE test_harness)

function(add_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE test_harness)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${APRELAX_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

add_test_program(unit_tests harness/linked/mpi_main.cpp ${unit_sources})
gtest_discover_tests(unit_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                     PROPERTIES LABELS unit TIMEOUT 300)

add_test_program(program_tests ${program_sources})
target_link_libraries(program_tests PRIVATE GTest::gtest_main)
add_library(failing_disk MODULE harness/linked/failing_disk.cpp)
target_link_libraries(failing_disk PRIVATE ${CMAKE_DL_LIBS})
add_library(no_executable_memory MODULE harness/linked/no_executable_memory.cpp)
target_compile_definitions(program_tests PRIVATE FAILING_DISK="$<TARGET_FILE:failing_disk>"
                           NO_EXECUTABLE_MEMORY="$<TARGET_FILE:no_executable_memory>")
add_dependencies(program_tests aprelax_program failing_disk no_executable_memory)
gtest_discover_tests(program_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS program TIMEOUT 300)

add_test_program(mpi_tests harness/linked/mpi_main.cpp ${mpi_sources})
target_link_libraries(mpi_tests PRIVATE mpi_traffic)
add_test(NAME SevenRanks COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 7
         $<TARGET_FILE:mpi_tests>)
set_tests_properties(SevenRanks PROPERTIES LABELS mpi TIMEOUT 600 PROCESSORS 7 ENVIRONMENT
  "OMPI_ALLOW_RUN_AS_ROOT=1;OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1;OMPI_MCA_rmaps_base_oversubscribe=1;\
PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")

find_program(APRELAX_PYTHON python3 DOC "A Python with NumPy, Matplotlib and h5py")
add_test(NAME Plotter COMMAND ${APRELAX_PYTHON} -B -m unittest discover -s plot
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(Plotter PROPERTIES LABELS plot TIMEOUT 300 ENVIRONMENT_MODIFICATION
  "PYTHONPATH=path_list_prepend:${PROJECT_SOURCE_DIR}/src/plot;APRELAX=set:$<TARGET_FILE:aprelax_program>")

add_test(NAME ReferenceTables COMMAND ${APRELAX_PYTHON} -B -m unittest discover -s reference
         WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
set_tests_properties(ReferenceTables PROPERTIES LABELS plot TIMEOUT 300)

add_subdirectory(benchmarks)
add_subdirectory(cluster)
add_subdirectory(fuzz)
add_subdirectory(release)
