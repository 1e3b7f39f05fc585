# The three Debian packages, which `./dev package` builds with CPack.

set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The blocktri authors <maintainers@blocktri.invalid>" CACHE STRING "The packages' maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "block tridiagonal forms of normal plus low-rank matrices")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR})
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(runtime libblocktri${BLOCKTRI_ABI_VERSION})
function(debian_package component name section contents)
  string(TOUPPER ${component} key)
  set(CPACK_DEBIAN_${key}_PACKAGE_NAME ${name} PARENT_SCOPE)
  set(CPACK_DEBIAN_${key}_PACKAGE_SECTION ${section} PARENT_SCOPE)
  set(CPACK_DEBIAN_${key}_PACKAGE_SOURCE blocktri PARENT_SCOPE)
  set(CPACK_DEBIAN_${key}_DESCRIPTION "blocktri reduces a Hermitian, unitary or other normal matrix plus a term of
low rank to block tridiagonal form, and finds eigenvalues, responses and
polynomial roots from it.

This package contains ${contents}." PARENT_SCOPE)
  set(docs ${CMAKE_INSTALL_DATADIR}/doc/${name})
  install(FILES LICENSE DESTINATION ${docs} RENAME copyright COMPONENT ${component})
  install_compressed(cmake/debian/changelog.in changelog ${docs} ${component})
endfunction()
string(TIMESTAMP build_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
debian_package(runtime ${runtime} libs "the shared library")
debian_package(dev libblocktri-dev libdevel "the files for C, C++, Fortran and Julia programs")
debian_package(command blocktri math "the blocktri command")

configure_file(cmake/debian/shlibs.in shlibs @ONLY)
set(CPACK_DEBIAN_RUNTIME_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/shlibs ${PROJECT_SOURCE_DIR}/cmake/debian/triggers)
set(CPACK_DEBIAN_COMMAND_PACKAGE_DEPENDS "${runtime} (>= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_DEV_PACKAGE_DEPENDS "${runtime} (= ${PROJECT_VERSION})")
# Only the static library needs these.
set(CPACK_DEBIAN_DEV_PACKAGE_SUGGESTS "liblapacke-dev, libopenblas-dev, libhwy-dev")
set(CPACK_DEBIAN_DEV_PACKAGE_RECOMMENDS pkgconf)

include(CPack)
