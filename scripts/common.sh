# shellcheck shell=bash
# What the other scripts share. They source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# shellcheck disable=SC2034 # The other scripts read it.
BUILD_PACKAGES=(build-essential ca-certificates cmake pkg-config libclang-dev libglib2.0-dev
  libwireshark-dev libwiretap-dev libwsutil-dev tshark)
# Put before a command, this makes root run the command as the user nobody.
# shellcheck disable=SC2034
AS_NOBODY=(setpriv --reuid=65534 --regid=65534 --clear-groups)
# qemu's default processor signs pointers, which takes five times as long to emulate.
# shellcheck disable=SC2034
QEMU=(qemu-aarch64 -cpu cortex-a57 -L /usr/aarch64-linux-gnu)

die() {
  echo "$(basename "$0"): $*" >&2
  exit 2
}

project_version() {
  sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml"
}

# Runs two commands at once, and fails if either fails. Unlike `&`, a pipeline lets Ctrl-C end both.
# usage: together COMMAND COMMAND
together() {
  { "$1" >&3 3>&- | "$2" 3>&-; } 3>&1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

is_installed() {
  dpkg-query -W -f '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# Installs those of the Debian packages that are missing. Other systems must have them already.
need_packages() {
  command -v apt-get >/dev/null || return 0
  local package missing=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing ${missing[*]}" >&2
  # One unreachable source is no reason to stop: the install says if something cannot be had.
  as_root apt-get update -qq </dev/null >&2 || true
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" \
    </dev/null >/dev/null || die "cannot install ${missing[*]}"
}

need_rust() {
  command -v cargo >/dev/null || PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
  local wanted found
  wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
  found=$(cargo --version 2>/dev/null | cut -d' ' -f2) || true
  printf '%s\n' "$wanted" "${found:-0}" | sort -CV ||
    die "Rust $wanted or later is needed (found: ${found:-none}); install it from https://rustup.rs"
}

# Puts the Python tools of the tests on PATH.
need_python() {
  local venv=$target/venv requirements=$root/tests/requirements.txt
  need_packages python3-venv
  if ! cmp -s "$requirements" "$venv/requirements.txt"; then
    python3 -m venv "$venv"
    "$venv/bin/pip" install -q --disable-pip-version-check -r "$requirements"
    cp "$requirements" "$venv/"
  fi
  PATH=$venv/bin:$PATH
}

# Installs a package of conda-forge's in a folder. It fails where there is no micromamba.
# usage: from_conda_forge FOLDER [OPTION...] PACKAGE
from_conda_forge() {
  command -v micromamba >/dev/null && micromamba create -q -y -p "$1" -c conda-forge "${@:2}" </dev/null >&2
}

# Compiles a program from crates.io into a folder. The program runs only briefly, so it is not optimised.
# usage: from_crates_io FOLDER CRATE VERSION
from_crates_io() {
  cargo install -q --debug --locked --root "$1" --version "$3" "$2" \
    --config 'profile.dev.debug=false' --config 'profile.dev.package."*".opt-level=0' </dev/null >&2
}

# Puts one of cargo's subcommands on PATH. Debian 12 has none of them. One that conda-forge lacks is compiled.
# usage: need_cargo_tool NAME VERSION
need_cargo_tool() {
  local prefix=$target/tools/$1-$2
  PATH=$prefix/bin:$PATH
  [ ! -x "$prefix/bin/$1" ] || return 0
  echo "Installing $1 $2" >&2
  from_conda_forge "$prefix" "$1=$2" 2>/dev/null || from_crates_io "$prefix" "$1" "$2"
}

build_release() {
  cargo build --manifest-path "$root/Cargo.toml" --release --locked \
    -p yangcbor-ffi -p yangcbor-c -p yangcbor-cli "$@" </dev/null >&2
}
