cmake_minimum_required(VERSION 3.20)
project(aprelax VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Asymptotic-preserving solver for 1D hyperbolic systems with stiff relaxation")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(APRELAX_TESTS "Build the tests and benchmarks, if GoogleTest is found" ${is_top_level})
option(APRELAX_WERROR "Treat compiler warnings in src/ as errors" OFF)

if(is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${is_top_level})

include(cmake/Dependencies.cmake)
include(cmake/AddModel.cmake)
add_subdirectory(src)

if(APRELAX_TESTS)
  find_package(GTest)
  if(TARGET GTest::gmock)
    enable_testing()
    add_subdirectory(tests)
  else()
    message(STATUS "GoogleTest with GoogleMock was not found, so the tests are left out")
  endif()
endif()
