# shellcheck shell=bash
# MinGW, set up for the C runtime that the official Wireshark uses. It is sourced after common.sh.

MINGW=x86_64-w64-mingw32
# shellcheck disable=SC2154 # common.sh sets it.
mingw_folder=$target/windows/toolchain

# A plugin must share Wireshark's C runtime: epan jumps to the plugin's `setjmp`, and the plugin redirects
# tshark's `stdout`. The official Wireshark has the jumps from vcruntime140.dll, and the rest from the
# Universal C Runtime. gcc and rustc both ask for -lmsvcrt, so that name is made to lead to those two.
need_mingw() {
  need_packages gcc-mingw-w64-x86-64-win32 g++-mingw-w64-x86-64-win32
  [ ! -x "$mingw_folder/ucrt-g++" ] || return 0
  mkdir -p "$mingw_folder/lib"
  (
    cd "$mingw_folder/lib" || exit
    printf '%s\n' 'LIBRARY vcruntime140.dll' EXPORTS __intrinsic_setjmpex longjmp >jumps.def
    "$MINGW-dlltool" --input-def jumps.def --output-lib libjumps.a
    echo 'INPUT(-ljumps -lucrt)' >libmsvcrt.a
  )
  local compiler
  for compiler in gcc g++; do
    cat >"$mingw_folder/ucrt-$compiler" <<SCRIPT
#!/bin/sh
exec $MINGW-$compiler -D_UCRT -L"\${0%/*}/lib" "\$@"
SCRIPT
    chmod +x "$mingw_folder/ucrt-$compiler"
  done
}

# Fails if a plugin has another runtime's `setjmp`, or needs a DLL that comes with neither Windows nor Wireshark.
# usage: check_imports PLUGIN
check_imports() {
  local imports strangers
  local known='api-ms-win-.*|bcryptprimitives|kernel32|ntdll|userenv|ws2_32|vcruntime140|libwireshark|libwsutil|glib-2.0-0'
  imports=$("$MINGW-objdump" -p "$1" |
    awk '/DLL Name:/ { dll = tolower($3); next } /^$/ { dll = "" } dll && NF == 3 { print dll, $3 }')
  [ "$(grep jmp <<<"$imports" | cut -d' ' -f1 | sort -u)" = vcruntime140.dll ] || die "$1 has the wrong setjmp"
  strangers=$(cut -d' ' -f1 <<<"$imports" | sort -u | grep -vxE "($known)\.dll" || true)
  [ -z "$strangers" ] || die "$1 needs $strangers"
}
