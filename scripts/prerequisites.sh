# shellcheck shell=bash
# Sourced by the other scripts: what they need of the system, and how to get it.

# shellcheck disable=SC2034
BUILD_PACKAGES=(
  clang-19 llvm-19-dev libpolly-19-dev libzstd-dev zlib1g-dev libxml2-dev libz3-dev pkg-config g++
)

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

fail() {
  printf 'error: %s\n' "$*" >&2
  exit 2
}

# Installs those of the named Debian packages that are missing. Without apt, only checks for LLVM.
require_packages() {
  command -v cargo >/dev/null || fail "Rust is needed: install it with rustup"
  if ! command -v apt-get >/dev/null; then
    [[ -n ${LLVM_SYS_191_PREFIX:-} || $(llvm-config-19 --version || llvm-config --version) == 19.* ]] \
      2>/dev/null || fail "install your system's equivalents of these Debian packages: $*"
    return
  fi

  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    command -v sudo >/dev/null || fail "as root, run: apt-get install ${missing[*]}"
    apt=(sudo "${apt[@]}")
  fi
  echo "installing ${missing[*]}" >&2
  # One unreachable source fails the update, yet the others may hold all that is needed.
  "${apt[@]}" update >&2 || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >&2 ||
    fail "could not install ${missing[*]}"
}

build() {
  cargo build --release --locked --manifest-path "$root/Cargo.toml" --package mpisv "$@"
}
