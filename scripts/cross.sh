# shellcheck shell=bash
# Builds for a platform: x86-64, arm64, windows or macos. It is sourced after common.sh, on Debian on x86-64.

# shellcheck source=scripts/windows/toolchain.sh disable=SC2154 # common.sh sets the variables.
source "$root/scripts/windows/toolchain.sh"

# Sets `triple`, and installs what `cross_cargo` needs for it.
# usage: need_platform PLATFORM
need_platform() {
  platform=$1
  cross_environment=()
  cross_options=()
  need_rust
  need_packages build-essential ca-certificates libclang-dev
  case $platform in
    x86-64)
      triple=x86_64-unknown-linux-gnu
      ;;
    arm64)
      triple=aarch64-unknown-linux-gnu
      need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
      use_compiler aarch64-linux-gnu-gcc /usr/aarch64-linux-gnu
      ;;
    windows)
      triple=x86_64-pc-windows-gnu
      need_mingw
      use_compiler "$mingw_folder/ucrt-gcc" "/usr/$MINGW"
      ;;
    macos)
      triple=aarch64-apple-darwin
      ;;
    *) die "there is no platform $platform" ;;
  esac
  need_standard_library
}

# usage: use_compiler COMPILER SYSROOT
use_compiler() {
  local name=${triple//-/_} resources
  # Debian's libclang finds its own headers only when it compiles for Linux.
  resources=$(printf '%s\n' /usr/lib/llvm-*/lib/clang/* | sort -V | tail -n 1)
  cross_environment+=("CC_$name=$1" "CARGO_TARGET_${name^^}_LINKER=$1"
    "BINDGEN_EXTRA_CLANG_ARGS_$name=--sysroot=$2 -resource-dir=$resources")
}

# Compiles Rust's standard library from conda-forge's copy of its source, or else has rustup add it.
need_standard_library() {
  [ ! -d "$(rustc --print target-libdir --target "$triple")" ] || return 0
  local version sysroot host
  version=$(rustc --version | cut -d' ' -f2)
  sysroot=$target/tools/rust-src-$version
  if [ ! -d "$sysroot/lib/rustlib/src" ] && ! from_conda_forge "$sysroot" --no-deps "rust-src=$version"; then
    rustup target add "$triple" </dev/null >&2 || die "cannot get Rust's standard library for $triple"
    return
  fi
  # cargo looks for the source in the compiler's sysroot, and the user's own is not ours to change.
  host=$(rustc --print host-tuple)
  ln -sfn "$(rustc --print sysroot)/lib/rustlib/$host" "$sysroot/lib/rustlib/$host"
  cat >"$sysroot/rustc" <<SCRIPT
#!/bin/sh
exec "$(rustc --print sysroot)/bin/rustc" --sysroot "$sysroot" "\$@"
SCRIPT
  chmod +x "$sysroot/rustc"
  cross_environment+=("RUSTC=$sysroot/rustc" RUSTC_BOOTSTRAP=1)
  cross_options+=(-Zbuild-std)
}

# usage: cross_cargo SUBCOMMAND [ARGUMENTS]
cross_cargo() {
  env "${cross_environment[@]}" cargo "$1" "${cross_options[@]}" --locked --target "$triple" \
    --manifest-path "$root/Cargo.toml" --target-dir "$target/cross" "${@:2}" </dev/null
}

# Prints the folder with a version's headers for the platform.
# usage: wireshark_root VERSION
wireshark_root() {
  local folder
  case $platform in
    arm64) folder=$("$root/scripts/fetch-wireshark" "$1" arm64) && echo "$folder/root" ;;
    windows) "$root/scripts/windows/make-sdk" "$1" ;;
    *) folder=$("$root/scripts/fetch-wireshark" "$1") && echo "$folder/root" ;;
  esac
}

# Builds the command and the C library into FOLDER, and the plugins into FOLDER/plugins/VERSION/epan.
# usage: build_programs dev|release FOLDER VERSION...
build_programs() {
  local profile=$1 folder=$2 version headers
  local built=$target/cross/$triple/${profile/dev/debug} prefix=lib library=.so program=
  [ "$platform" != windows ] || prefix='' library=.dll program=.exe
  for version in "${@:3}"; do
    headers=$(wireshark_root "$version")
    YANGCBOR_WIRESHARK_ROOT=$headers cross_cargo build --profile "$profile" \
      -p yangcbor-ffi -p yangcbor-c -p yangcbor-cli >&2
    install -D -m 644 "$built/${prefix}yangcbor$library" "$folder/plugins/$version/epan/yangcbor$library"
    [ "$platform" != windows ] || check_imports "$built/yangcbor.dll"
  done
  install -m 755 "$built/yangcbor$program" "$folder"
  install -m 644 "$built/${prefix}yangcbor_c$library" "$folder"
}
