# `cpack` makes a .deb, and a tarball to unpack at /.
set(CPACK_GENERATOR TGZ)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
if(DPKG_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_FILE_NAME "yangcbor-${PROJECT_VERSION}-wireshark${wireshark_minor}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_PACKAGE_CONTACT "The yangcbor developers")
set(CPACK_PACKAGE_DESCRIPTION "A Wireshark plugin and a command that show YANG data sent as CBOR by name and type.")
set(CPACK_INCLUDE_TOPLEVEL_DIRECTORY OFF)
# The plugin's folder is absolute.
set(CPACK_SET_DESTDIR ON)
set(CPACK_INSTALL_PREFIX /usr)

# A plugin loads in one minor version only, and each has a library package of its own.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "tshark (>= ${wireshark_minor}), tshark (<< ${wireshark_minor}.999)")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS wireshark)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
include(CPack)
