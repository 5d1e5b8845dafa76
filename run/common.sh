# shellcheck shell=bash
# Shared by the scripts in this folder: installs what is missing, builds, and starts MPI jobs.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${APRELAX_BUILD_DIR:-$root/build}

die() {
  printf '%s: %s\n' "$(basename "$0")" "$*" >&2
  exit 1
}

# A cluster's libraries come from modules, and are not ours to install.
uses_apt() {
  [[ -z ${PETSC_DIR:-}${HDF5_ROOT:-} ]] && command -v apt-get >/dev/null &&
    command -v dpkg-query >/dev/null
}

install_packages() {
  uses_apt || return 0
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    command -v sudo >/dev/null || die "as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}"
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600)
  # One unreachable repository fails the update, though the others may have all we need.
  "${apt[@]}" update || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null ||
    die "could not install ${missing[*]}"
}

require_commands() {
  local name missing=()
  for name in "$@"; do
    command -v "$name" >/dev/null || missing+=("$name")
  done
  ((${#missing[@]} == 0)) || die "not found: ${missing[*]}; load the modules that provide them"
}

# Installs the libraries, and any further packages given.
set_up() {
  local assembler=()
  [[ $(uname -m) != x86_64 ]] || assembler=(libxbyak-dev)
  install_packages g++ make cmake pkg-config openmpi-bin libopenmpi-dev libpetsc-real-dev \
    libhdf5-openmpi-dev libhwy-dev libeigen3-dev "${assembler[@]}" "$@"
  require_commands cmake mpirun
}

cores() { getconf _NPROCESSORS_ONLN; }

# Arguments go to CMake.
configure() {
  local log
  if ! log=$(cmake -S "$root" -B "$build" "$@"); then
    # A failed search stays in the cache, and would fail again with the right modules loaded.
    rm -f "$build/CMakeCache.txt"
    printf '%s\n' "$log" | grep -i 'could not' >&2 || true
    die "configuration failed; see above"
  fi
}

compile() {
  local jobs
  jobs=$(cores)
  cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$((jobs < 8 ? jobs : 8))}" \
    --target "$@"
}

build_program() {
  configure
  echo "Building $build/aprelax"
  compile aprelax_program >/dev/null
}

# Open MPI refuses root, and more ranks than cores, unless told otherwise.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe

# Shows a command, then runs it.
show() {
  printf '\n$ %s\n' "${*//"$root"\//}"
  "$@"
}
