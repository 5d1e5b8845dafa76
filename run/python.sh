# shellcheck shell=bash
# Finds a Python with NumPy, Matplotlib and h5py. Source run/common.sh first.

# Sets $python. The first python3 on the PATH may not see the system's packages, so try them all.
find_python() {
  local candidates
  mapfile -t candidates < <(type -aP python3)
  for python in "${candidates[@]}" /usr/bin/python3; do
    "$python" -c 'import h5py, matplotlib, numpy' 2>/dev/null && return 0
  done
  return 1
}

# Sets $python, installing the packages only if no Python has them, and lets it import ours.
set_up_python() {
  if ! find_python; then
    install_packages python3-numpy python3-matplotlib python3-h5py
    find_python || die "no python3 has NumPy, Matplotlib and h5py; load the modules that" \
      "provide them, or run: python3 -m pip install numpy matplotlib h5py"
  fi
  export PYTHONPATH=${root:?}/src/plot:$root/run${PYTHONPATH:+:$PYTHONPATH}
}
