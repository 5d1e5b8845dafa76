# Finds MPI, PETSc, HDF5, Highway and Eigen, and names all that are missing in one message.
include(CheckSymbolExists)
include(CMakePushCheckState)
set(problems "")

# Sets `result` if `header` defines `macro`. Not cached: the library may change between runs.
function(aprelax_header_defines result macro header)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_INCLUDES ${ARGN})
  set(CMAKE_REQUIRED_QUIET ON)
  check_symbol_exists(${macro} ${header} aprelax_is_defined)
  set(${result} "${aprelax_is_defined}" PARENT_SCOPE)
  unset(aprelax_is_defined CACHE)
  cmake_pop_check_state()
endfunction()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS CXX)
if(NOT MPI_FOUND)
  list(APPEND problems "MPI was not found: load its module, or install libopenmpi-dev")
endif()

foreach(name PETSC_DIR PETSC_ARCH)
  if(NOT DEFINED ${name})
    set(${name} "$ENV{${name}}")
  endif()
endforeach()
find_package(PkgConfig)
set(petsc_module PETSc)
if(PETSC_DIR)
  # By its full path, so that no other PETSc can stand in for the one asked for.
  find_file(petsc_file NAMES PETSc.pc petsc.pc NO_CACHE NO_DEFAULT_PATH
            PATHS "${PETSC_DIR}/${PETSC_ARCH}" "${PETSC_DIR}" PATH_SUFFIXES lib/pkgconfig)
  set(petsc_module "${petsc_file}")
endif()
if(NOT PKG_CONFIG_FOUND)
  list(APPEND problems "pkg-config, which locates PETSc, was not found")
elseif(NOT petsc_module)
  list(APPEND problems "PETSc was not found: there is no lib/pkgconfig/PETSc.pc under \
PETSC_DIR=${PETSC_DIR}, PETSC_ARCH=${PETSC_ARCH}")
else()
  pkg_check_modules(aprelax_petsc IMPORTED_TARGET "${petsc_module}")
  if(NOT aprelax_petsc_FOUND)
    list(APPEND problems
         "PETSc was not found: set PETSC_DIR and PETSC_ARCH, or install libpetsc-real-dev")
  elseif(aprelax_petsc_VERSION VERSION_LESS 3.18)
    list(APPEND problems "PETSc ${aprelax_petsc_VERSION} is too old: 3.18 or later is needed")
  else()
    aprelax_header_defines(is_complex PETSC_USE_COMPLEX petscconf.h ${aprelax_petsc_INCLUDE_DIRS})
    aprelax_header_defines(is_double PETSC_USE_REAL_DOUBLE petscconf.h ${aprelax_petsc_INCLUDE_DIRS})
    if(is_complex OR NOT is_double)
      list(APPEND problems "the PETSc in ${aprelax_petsc_PREFIX} has complex or non-double scalars: point \
PETSC_DIR at a real, double-precision one, such as libpetsc-real-dev")
    endif()
  endif()
endif()

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 COMPONENTS C HL)
if(NOT HDF5_FOUND)
  list(APPEND problems "parallel HDF5 was not found: set HDF5_ROOT, or install libhdf5-openmpi-dev")
elseif(HDF5_VERSION AND HDF5_VERSION VERSION_LESS 1.10.2)
  list(APPEND problems "HDF5 ${HDF5_VERSION} is too old: 1.10.2 or later is needed")
else()
  aprelax_header_defines(is_parallel H5_HAVE_PARALLEL H5pubconf.h ${HDF5_INCLUDE_DIRS})
  if(NOT is_parallel)
    list(GET HDF5_INCLUDE_DIRS 0 folder)
    list(APPEND problems "the HDF5 in ${folder} is serial: point HDF5_ROOT at a parallel one, \
or install libhdf5-openmpi-dev")
  endif()
endif()

# Before 1.0.4, Highway describes itself to pkg-config alone.
function(aprelax_find_early_highway)
  list(PREPEND CMAKE_PREFIX_PATH ${hwy_ROOT} $ENV{hwy_ROOT})
  pkg_check_modules(aprelax_hwy QUIET IMPORTED_TARGET libhwy>=1.0.3)
  if(aprelax_hwy_FOUND)
    set(hwy_VERSION ${aprelax_hwy_VERSION} PARENT_SCOPE)
    add_library(hwy::hwy INTERFACE IMPORTED)
    target_link_libraries(hwy::hwy INTERFACE PkgConfig::aprelax_hwy)
  endif()
endfunction()

find_package(hwy 1.0.3 CONFIG QUIET)
if(NOT TARGET hwy::hwy AND PKG_CONFIG_FOUND)
  aprelax_find_early_highway()
endif()
if(NOT TARGET hwy::hwy)
  list(APPEND problems "Highway 1.0.3 or later was not found: set hwy_ROOT, or install libhwy-dev")
endif()

# Eigen is only headers, so the installed library does not need it.
if(NOT aprelax_is_installed)
  find_package(Eigen3 NO_MODULE QUIET)
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    list(APPEND problems
         "Eigen 3.4 or later was not found: set Eigen3_ROOT, or install libeigen3-dev")
  endif()
  # Xbyak is only headers too, and is optional.
  find_path(APRELAX_XBYAK_INCLUDE_DIR xbyak/xbyak.h HINTS ${xbyak_ROOT} ENV xbyak_ROOT
            PATH_SUFFIXES include)
  if(NOT APRELAX_XBYAK_INCLUDE_DIR)
    message(STATUS "Xbyak was not found, so formulas will be interpreted, at a fraction of the \
speed: on x86-64, set xbyak_ROOT, or install libxbyak-dev")
  endif()
endif()

if(problems)
  list(JOIN problems "\n  - " text)
  message(FATAL_ERROR "aprelax cannot be built:\n  - ${text}\n"
                      "Delete the build folder after changing a library.")
endif()
