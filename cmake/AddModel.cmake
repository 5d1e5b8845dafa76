# For a source of SIMD kernels. GCC's HWY_FLATTEN inlines every call below a kernel, but clang's only
# those that the kernel makes itself. What clang leaves out of line is compiled without the
# instruction set if it is a model's, and so calls out for every + and *, at a tenth of the speed.
function(aprelax_inline_kernels source)
  if(CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM")
    foreach(call inline locally-hot-callsite inline-cold-callsite)
      set_property(SOURCE "${source}" APPEND_STRING PROPERTY COMPILE_FLAGS
                   " -mllvm -${call}-threshold=100000")
    endforeach()
  endif()
endfunction()

# aprelax_add_model(<target> HEADER <file> TYPE <class>)
# Compiles a model header's kernels for every instruction set, and links them into the target.
function(aprelax_add_model target)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "HEADER;TYPE" "")
  if(NOT ARG_HEADER OR NOT ARG_TYPE)
    message(FATAL_ERROR "usage: aprelax_add_model(<target> HEADER <file> TYPE <class>)")
  endif()
  string(MAKE_C_IDENTIFIER "${target}_${ARG_TYPE}" name)
  cmake_path(ABSOLUTE_PATH ARG_HEADER OUTPUT_VARIABLE header)
  set(source "${CMAKE_CURRENT_BINARY_DIR}/models/${name}.cpp")
  configure_file("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/model.cpp.in" "${source}" @ONLY)
  aprelax_inline_kernels("${source}")
  add_library(${name} OBJECT "${source}")
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
  target_link_libraries(${name} PRIVATE aprelax::kernels)
  target_include_directories(${name} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
  target_compile_definitions(${name} PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()
