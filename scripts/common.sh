# shellcheck shell=bash
# What the other scripts share. They source it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
target=${CARGO_TARGET_DIR:-$root/target}

# shellcheck disable=SC2034 # The other scripts read it.
BUILD_PACKAGES=(build-essential ca-certificates cmake pkg-config libclang-dev libglib2.0-dev
  libwireshark-dev libwiretap-dev libwsutil-dev tshark)

die() {
  echo "$(basename "$0"): $*" >&2
  exit 2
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

# Puts cargo-deny on PATH. Debian 12 has none, and conda-forge's build saves compiling it.
need_cargo_deny() {
  local version=0.19.0
  local prefix=$target/tools/cargo-deny-$version
  PATH=$prefix/bin:$PATH
  [ ! -x "$prefix/bin/cargo-deny" ] || return 0
  echo "Installing cargo-deny $version" >&2
  if command -v micromamba >/dev/null &&
    micromamba create -q -y -p "$prefix" -c conda-forge "cargo-deny=$version" </dev/null >&2; then
    return 0
  fi
  cargo install -q --debug --locked --root "$prefix" --version "$version" cargo-deny </dev/null >&2
}

build_release() {
  cargo build --manifest-path "$root/Cargo.toml" --release --locked \
    -p yangcbor-ffi -p yangcbor-c -p yangcbor-cli "$@" </dev/null >&2
}
