# Compiles each folder's sources as one unit, which halves the time to build and to lint.
# Sources that Highway includes once per instruction set must stay alone.
function(aprelax_unity_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${APRELAX_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS "${source}" includes_itself REGEX "foreach_target")
    if(NOT includes_itself)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${group}")
    endif()
  endforeach()
endfunction()
