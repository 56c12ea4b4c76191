# shellcheck shell=bash
# A Windows machine under wine, for the tests. It is sourced after cross.sh.

WINE=/usr/lib/wine/wine64
WINE_SERVER=/usr/lib/wine/wineserver
WINDOWS_TSHARK='C:\Program Files\Wireshark\tshark.exe'
machine=
as_owner=()

need_wine() {
  need_packages wine wine64
}

# Makes the machine in FOLDER. FOLDER/run starts a program on it.
# usage: make_machine FOLDER
# shellcheck disable=SC2154 # common.sh sets `root`.
make_machine() {
  need_wine
  machine=$1
  mkdir -p "$machine"/{prefix,bin}
  # Once in some thousand starts, Linux puts a random mapping at an address that Windows has fixed.
  # wine then exits with 1 before it has loaded the program, so the addresses are kept from being random.
  local fixed_addresses=
  if setarch -R true 2>/dev/null; then fixed_addresses='setarch -R'; fi
  cat >"$machine/run" <<SCRIPT
#!/bin/sh
export WINEPREFIX="$machine/prefix" WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe= LC_ALL=C.UTF-8
exec $fixed_addresses $WINE "\$@"
SCRIPT
  chmod +x "$machine/run"
  start_machine
  "$MINGW-gcc" -shared "$root/scripts/windows/process_prng.c" -o "$machine/prefix/drive_c/windows/system32/bcryptprimitives.dll"
}

# The server stays, so that no program waits for it to start.
start_machine() {
  "${as_owner[@]}" env "WINEPREFIX=$machine/prefix" "$WINE_SERVER" -p </dev/null >"$machine/server.log" 2>&1
  "${as_owner[@]}" "$machine/run" wineboot </dev/null >"$machine/boot.log" 2>&1
}

stop_machine() {
  [ -n "$machine" ] || return 0
  "${as_owner[@]}" env "WINEPREFIX=$machine/prefix" "$WINE_SERVER" -k || true
  "${as_owner[@]}" env "WINEPREFIX=$machine/prefix" "$WINE_SERVER" -w
}

# wine serves only a machine's owner.
give_machine_to_nobody() {
  stop_machine
  # Debian's wine records in this file which temporary folder is its server's.
  rm -f "$machine/prefix/wineserver"
  chown -R 65534:65534 "$machine"
  as_owner=("${AS_NOBODY[@]}" env "HOME=$machine")
  start_machine
}

# Puts tshark.exe where the official installer does, and sets `wireshark_folder` to that.
install_wireshark() {
  local built
  built=$("$root/scripts/windows/build-tshark")
  wireshark_folder="$machine/prefix/drive_c/Program Files/Wireshark"
  cp -r "$built" "$wireshark_folder"
}

# Writes bin/tshark and bin/yangcbor, which tests that are written for Linux can call.
# usage: make_wrappers YANGCBOR.EXE
make_wrappers() {
  cp "$1" "$machine/prefix/drive_c/yangcbor.exe"
  cp "$root/scripts/windows/as-on-linux" "$machine"
  printf '#!/bin/sh\nexec "%s" '\''%s'\'' "$@"\n' "$machine/as-on-linux" "$WINDOWS_TSHARK" >"$machine/bin/tshark"
  printf '#!/bin/sh\nexec "%s" '\''%s'\'' "$@"\n' "$machine/as-on-linux" 'C:\yangcbor.exe' >"$machine/bin/yangcbor"
  chmod +x "$machine"/bin/*
}
