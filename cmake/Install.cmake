# The program, the plotter, the cases, the library as a CMake package, and a Debian package of all.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/aprelax)
set(data_dir ${CMAKE_INSTALL_DATADIR}/aprelax)

set_target_properties(aprelax_library PROPERTIES EXPORT_NAME aprelax)
set_target_properties(aprelax_kernels PROPERTIES EXPORT_NAME kernels)
set_target_properties(aprelax_with_petsc PROPERTIES EXPORT_NAME petsc)
install(TARGETS aprelax_program)
install(TARGETS aprelax_library aprelax_kernels aprelax_with_petsc EXPORT aprelax-targets)
install(EXPORT aprelax-targets NAMESPACE aprelax:: DESTINATION ${package_dir})
install(DIRECTORY include/aprelax TYPE INCLUDE)

# aprelax_add_model compiles a user's header with this one and all that it includes. They are no part
# of the interface.
set(pending assembly/fused_kernels-inl.hpp)
set(detail_headers "")
while(pending)
  list(POP_FRONT pending header)
  if(header IN_LIST detail_headers OR NOT EXISTS "${PROJECT_SOURCE_DIR}/src/${header}")
    continue()
  endif()
  list(APPEND detail_headers ${header})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES src/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/aprelax/detail/${folder})
  file(STRINGS src/${header} includes REGEX "^#include \"")
  list(TRANSFORM includes REPLACE "^#include \"(.*)\".*" "\\1")
  list(APPEND pending ${includes})
endwhile()

configure_file(cmake/aprelax-config.cmake.in aprelax-config.cmake @ONLY)
write_basic_package_version_file(aprelax-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/aprelax-config.cmake"
              "${PROJECT_BINARY_DIR}/aprelax-config-version.cmake"
              cmake/AddModel.cmake cmake/Dependencies.cmake cmake/model.cpp.in
        DESTINATION ${package_dir})

file(RELATIVE_PATH data_from_bin "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/aprelax")
configure_file(cmake/aprelax-plot.in aprelax-plot @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/aprelax-plot" TYPE BIN)
install(DIRECTORY src/plot/aprelax_plot DESTINATION ${data_dir}/python PATTERN __pycache__ EXCLUDE)
install(DIRECTORY run/cases DESTINATION ${data_dir})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md TYPE DOC)

if(is_top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The aprelax developers" CACHE STRING "The package's maintainer")
  set(CPACK_PACKAGE_DESCRIPTION "The program, its plotter, example cases and the C++ library.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # The library is static, so a program that uses it links these itself.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenmpi-dev, libpetsc-real-dev, \
libhdf5-openmpi-dev, libhwy-dev, pkg-config, python3, python3-numpy, \
python3-matplotlib, python3-h5py")
  include(CPack)
endif()
