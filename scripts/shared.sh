# shellcheck shell=bash
# The checks in ../shared, which a plain clone lacks. It is sourced after common.sh.

SHARED_GROUPS=(encoding coreconf extensions faults history carriers answers telemetry serial instances encode)
# It expects no finding on a counter64 that is sent as a number, against RFC 7951 section 6.1.
CASE_LEFT_OUT=telemetry/huawei-olt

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
      [ "$name" = "$CASE_LEFT_OUT" ] || names+=("$name")
    done
  done
  echo "skipped $CASE_LEFT_OUT: it contradicts RFC 7951"
  # One run uses one processor.
  printf '%s\n' "${names[@]}" | xargs -n 11 -P "$(nproc)" \
    python3 ../shared/check-cases --plugin "$1" --command "$2" --tshark "${YANGCBOR_TSHARK:-tshark}"
}

# usage: released_interface PLUGIN COMMAND
released_interface() {
  if [ -f ../shared/check-released ]; then
    python3 ../shared/check-released "$1" "$2"
  else
    echo "skipped the list of released fields, flags and symbols: no ../shared/check-released"
  fi
}
