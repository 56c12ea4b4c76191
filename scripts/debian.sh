# shellcheck shell=bash
# Reads another of Debian's suites or architectures, and leaves this machine's packages alone.
# It is sourced after common.sh.

# usage: mirror_of SUITE
mirror_of() {
  local selection=(-v security)
  [[ $1 != *-security ]] || selection=(security)
  # shellcheck disable=SC2016 # apt expands it.
  apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep debian | grep "${selection[@]}" | sed -n 1p
}

# usage: open_suites FOLDER deb|deb-src ARCHITECTURE SUITE...
# After it, `suite_apt` is apt-get for those suites, and keeps its state in the folder.
open_suites() {
  local folder=$1 kind=$2 architecture=$3 suite mirror
  need_packages debian-archive-keyring
  mkdir -p "$folder"/{lists/partial,cache/archives/partial}
  : >"$folder/status"
  for suite in "${@:4}"; do
    if mirror=$(mirror_of "$suite"); then
      echo "$kind [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main"
    fi
  done >"$folder/sources.list"
  if [ ! -s "$folder/sources.list" ]; then
    echo "This machine has no Debian source." >&2
    return 1
  fi
  suite_options=(-o "Dir::Etc::SourceList=$folder/sources.list" -o Dir::Etc::SourceParts=/dev/null
    -o "Dir::State::Lists=$folder/lists" -o "Dir::State::status=$folder/status" -o "Dir::Cache=$folder/cache"
    -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
    -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=true)
  suite_apt update
}

suite_apt() {
  apt-get -qq "${suite_options[@]}" "$@" </dev/null >&2
}
