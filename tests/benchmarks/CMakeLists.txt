# Built on request: cmake --build build --target benchmarks
# The baselines get the best flags for this very machine; the product stays the portable build.
function(add_baselines name)
  add_library(baselines_${name} OBJECT EXCLUDE_FROM_ALL baselines.cpp)
  target_compile_definitions(baselines_${name} PRIVATE BASELINES=${name}_baselines)
  target_compile_options(baselines_${name} PRIVATE -O3 ${ARGN})
endfunction()
add_baselines(native -march=native)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_baselines(avx2 -march=haswell -mtune=native)
else()
  add_baselines(avx2 -march=native)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/baselines.cpp$")
add_test_program(bench EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bench PRIVATE mpi_traffic baselines_native baselines_avx2)
add_custom_target(benchmarks DEPENDS bench aprelax_program)
