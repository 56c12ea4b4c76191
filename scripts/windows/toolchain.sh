# shellcheck shell=bash
# MinGW, set up for the C runtime that the official Wireshark uses. It is sourced after common.sh.

MINGW=x86_64-w64-mingw32
# shellcheck disable=SC2154 # common.sh sets it.
mingw_folder=$target/windows/toolchain

# Debian 12's MinGW links msvcrt.dll, and the official Wireshark the Universal C Runtime. A plugin must
# share Wireshark's: epan jumps to the plugin's `setjmp`, and the plugin redirects tshark's `stdout`.
# gcc and rustc both ask for -lmsvcrt, so that name is made to lead to the other library.
need_mingw() {
  need_packages gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32
  [ ! -x "$mingw_folder/ucrt-g++" ] || return 0
  mkdir -p "$mingw_folder/lib"
  ln -sf "$("$MINGW-gcc" -print-file-name=libucrt.a)" "$mingw_folder/lib/libmsvcrt.a"
  local compiler
  for compiler in gcc g++; do
    cat >"$mingw_folder/ucrt-$compiler" <<SCRIPT
#!/bin/sh
exec $MINGW-$compiler -D_UCRT -L"\${0%/*}/lib" "\$@"
SCRIPT
    chmod +x "$mingw_folder/ucrt-$compiler"
  done
}
