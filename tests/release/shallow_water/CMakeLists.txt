cmake_minimum_required(VERSION 3.22)
project(shallow_water LANGUAGES CXX)

if(NOT TARGET aprelax::aprelax)
  find_package(aprelax 0.1 REQUIRED)
endif()

# The model, compiled once for both programs.
add_library(shallow_water_model STATIC)
target_link_libraries(shallow_water_model PUBLIC aprelax::aprelax)
set_target_properties(shallow_water_model PROPERTIES LINKER_LANGUAGE CXX)
aprelax_add_model(shallow_water_model HEADER shallow_water.hpp TYPE ShallowWater)

foreach(program shallow_water dam_break)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE shallow_water_model)
endforeach()
