# Drives cargo, and installs what it builds. scripts/package makes the packages.
cmake_minimum_required(VERSION 3.18)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(yangcbor VERSION ${version} DESCRIPTION "YANG-CBOR and CORECONF for Wireshark" LANGUAGES C)

option(YANGCBOR_USER "Install for this user alone, beneath ~/.local" OFF)
if(YANGCBOR_USER AND CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
  set(CMAKE_INSTALL_PREFIX "$ENV{HOME}/.local" CACHE PATH "Where to install" FORCE)
endif()
include(GNUInstallDirs)

find_program(CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "Rust is needed; install it from https://rustup.rs")
endif()
find_package(PkgConfig REQUIRED)
pkg_check_modules(WIRESHARK REQUIRED wireshark>=4.0)
string(REGEX MATCH "^[0-9]+\\.[0-9]+" wireshark_minor "${WIRESHARK_VERSION}")

# Wireshark looks in two folders only, whatever the prefix. Both end in its version: 4.4, or on macOS 4-4.
pkg_get_variable(plugin_dir wireshark plugindir)
if(YANGCBOR_USER)
  string(REGEX MATCH "[0-9]+[.-][0-9]+$" version_folder "${plugin_dir}")
  if(NOT version_folder)
    set(version_folder "${wireshark_minor}")
  endif()
  set(plugin_dir "$ENV{HOME}/.local/lib/wireshark/plugins/${version_folder}")
endif()
get_filename_component(script_dir "${plugin_dir}" DIRECTORY)

# Wireshark's packagers choose the folders of extcaps and profiles, and only Wireshark itself says which.
find_program(TSHARK tshark)
if(TSHARK)
  execute_process(COMMAND "${TSHARK}" -G folders OUTPUT_VARIABLE folders ERROR_QUIET)
endif()
if(YANGCBOR_USER AND wireshark_minor VERSION_LESS 4.2)
  set(extcap_dir "$ENV{HOME}/.config/wireshark/extcap")
elseif(YANGCBOR_USER)
  set(extcap_dir "$ENV{HOME}/.local/lib/wireshark/extcap")
elseif(folders MATCHES "\n(Global )?Extcap path:[ \t]*([^\n]+)")
  set(extcap_dir "${CMAKE_MATCH_2}")
else()
  get_filename_component(extcap_dir "${script_dir}/../extcap" ABSOLUTE)
endif()

if(YANGCBOR_USER)
  set(profile_dir "$ENV{HOME}/.config/wireshark/profiles")
elseif(folders MATCHES "\nGlobal configuration:[ \t]*([^\n]+)")
  set(profile_dir "${CMAKE_MATCH_1}/profiles")
else()
  set(profile_dir "${WIRESHARK_PREFIX}/share/wireshark/profiles")
endif()

set(YANGCBOR_CARGO_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(built "${YANGCBOR_CARGO_DIR}/release")
set(plugin "${built}/${CMAKE_SHARED_LIBRARY_PREFIX}yangcbor${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(library "${built}/${CMAKE_SHARED_LIBRARY_PREFIX}yangcbor_c${CMAKE_SHARED_LIBRARY_SUFFIX}")
set(command "${built}/yangcbor${CMAKE_EXECUTABLE_SUFFIX}")
set(manual "${PROJECT_BINARY_DIR}/manual")

add_custom_target(yangcbor ALL
  COMMAND "${CARGO}" build --release --locked --target-dir "${YANGCBOR_CARGO_DIR}"
          -p yangcbor-ffi -p yangcbor-c -p yangcbor-cli
  COMMAND "${command}" manual "${manual}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

install(FILES "${plugin}" DESTINATION "${plugin_dir}/epan" RENAME "yangcbor${CMAKE_SHARED_MODULE_SUFFIX}")
# `yangcbor install` finds this copy from the command's own place.
install(FILES "${plugin}" DESTINATION "lib/yangcbor/plugins/${wireshark_minor}/epan" RENAME "yangcbor${CMAKE_SHARED_MODULE_SUFFIX}")
install(FILES ffi/yangcbor_file.lua DESTINATION "${script_dir}")
# Programs link it with -lyangcbor. In cargo's folder, that name is the plugin's.
install(FILES "${library}" TYPE LIB RENAME "${CMAKE_SHARED_LIBRARY_PREFIX}yangcbor${CMAKE_SHARED_LIBRARY_SUFFIX}")
install(FILES ffi/include/yangcbor.h TYPE INCLUDE)
install(PROGRAMS "${command}" TYPE BIN)
install(PROGRAMS "${command}" DESTINATION "${extcap_dir}")
install(DIRECTORY "${manual}/" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" FILES_MATCHING PATTERN "*.1")
install(FILES "${manual}/yangcbor.bash" DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME yangcbor)
install(FILES "${manual}/yangcbor.fish" DESTINATION "${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d")
install(FILES "${manual}/_yangcbor" DESTINATION "${CMAKE_INSTALL_DATADIR}/zsh/site-functions")
# Wireshark stores a user's own changes in a personal profile, so one that is there stays as it is.
if(NOT YANGCBOR_USER OR NOT EXISTS "${profile_dir}/YANG")
  install(DIRECTORY profile/YANG DESTINATION "${profile_dir}")
endif()
install(FILES README.md CHANGELOG.md COPYING TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY captures TYPE DOC PATTERN src EXCLUDE PATTERN examples EXCLUDE PATTERN Cargo.toml EXCLUDE)

add_custom_target(uninstall
  COMMAND "${CMAKE_COMMAND}" -P "${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake"
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}" VERBATIM)

# The files are those of a release, but with only the plugin for the installed Wireshark.
set(programs "${PROJECT_BINARY_DIR}/programs")
set(packed_plugin "${programs}/plugins/${wireshark_minor}/epan/yangcbor.so")
string(TOLOWER "${CMAKE_SYSTEM_PROCESSOR}-unknown-${CMAKE_SYSTEM_NAME}-gnu" triple)
add_custom_target(package
  COMMAND "${CMAKE_COMMAND}" -E rm -rf "${programs}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${plugin}" "${packed_plugin}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${command}" "${library}" "${programs}"
  COMMAND "${PROJECT_SOURCE_DIR}/scripts/package" "${triple}" "${programs}" "${PROJECT_BINARY_DIR}"
  USES_TERMINAL VERBATIM)
add_dependencies(package yangcbor)
