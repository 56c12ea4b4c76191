# shellcheck shell=bash
# The checks in ../shared, which a plain clone lacks. It is sourced after common.sh.

SHARED_GROUPS=(encoding coreconf extensions faults history carriers answers telemetry serial instances encode safety trust refusals reading netconf sharing)
# A caller may name cases that cannot run on its platform.
cases_left_out=()

# usage: shared_cases PLUGIN COMMAND
shared_cases() {
  if [ ! -f ../shared/check-cases ]; then
    echo "skipped the shared cases: no ../shared/check-cases"
    return
  fi
  local group file name names=()
  for group in "${SHARED_GROUPS[@]}"; do
    for file in "../shared/cases/$group"/*.json; do
      [ -f "$file" ] || die "the shared group $group has no cases"
      name=$group/$(basename "$file" .json)
      if [[ " ${cases_left_out[*]} " == *" $name "* ]]; then
        echo "skipped $name: it needs a native Linux program"
      else
        names+=("$name")
      fi
    done
  done
  # One run uses one processor.
  printf '%s\n' "${names[@]}" | xargs -n 11 -P "$(nproc)" \
    python3 ../shared/check-cases --plugin "$1" --command "$2" --tshark "${YANGCBOR_TSHARK:-tshark}"
}

# Reads the captures of the group `safety` under valgrind, with the options that their cases are about.
# usage: safety_under_valgrind PLUGIN
# shellcheck disable=SC2154 # common.sh sets `root`.
safety_under_valgrind() {
  local cases=../shared/cases/safety
  if [ ! -d "$cases" ]; then
    echo "skipped valgrind on the shared captures: no $cases"
    return
  fi
  read_capture() {
    YANGCBOR_PLUGIN=$plugin WIRESHARK_DEBUG_WMEM_OVERRIDE=simple "$root/scripts/with-plugin" \
      valgrind -q --error-exitcode=9 tshark -n -r "$cases/$1.pcap" "${@:2}" >/dev/null 2>"$messages" ||
      die "valgrind or tshark fails on $1: $(cat "$messages")"
    echo "test valgrind::$1 ... ok"
  }
  local plugin=$1 messages=$target/valgrind.log
  read_capture exception-text -2 -R '!(ftdi-mpsse.command == 0x81)'
  read_capture expert-column -o udp.check_checksum:TRUE
  read_capture http2-passes -2 -V
  read_capture named-handle -V
  read_capture sampled -V
  read_capture session-reset -M 3 -z yangcbor,findings -z yangcbor,stream,rows
}

# usage: released_interface PLUGIN COMMAND
released_interface() {
  if [ -f ../shared/check-released ]; then
    python3 ../shared/check-released "$1" "$2"
  else
    echo "skipped the list of released fields, flags and symbols: no ../shared/check-released"
  fi
}
